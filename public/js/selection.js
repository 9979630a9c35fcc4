document.addEventListener('click', ({ target }) => {
  if (!target.matches('[data-select-all]')) return;
  const boxes = [...target.form.querySelectorAll('[name="ids"]')];
  const checked = !boxes.every((box) => box.checked);
  for (const box of boxes) box.checked = checked;
});
