document.addEventListener('click', ({ target }) => {
  if (!target.matches('[data-select-all]')) return;
  const boxes = [...target.form.querySelectorAll('[name="ids"]')];
  const checked = !boxes.every((box) => box.checked);
  for (const box of boxes) box.checked = checked;
});

// The next Tab after ticking a row offers the way to the bar of actions.
document.addEventListener('change', ({ target }) => {
  const bar = target.name === 'ids' && target.form.querySelector('.selection');
  if (!bar) return;
  document.querySelector('.to-actions')?.remove();
  if (!target.checked) return;
  const link = Object.assign(document.createElement('button'), {
    type: 'button',
    className: 'to-actions',
    textContent: bar.dataset.link,
    onclick: () => bar.querySelector('button').focus(),
  });
  target.after(link);
});
