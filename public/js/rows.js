// Without a script, a form offers one empty row of each kind, and "Remove" shows it again without its row.
for (const list of document.querySelectorAll('[data-rows]')) {
  const add = list.querySelector('[data-add-row]');
  const rows = list.querySelectorAll('[data-row]');
  const blank = rows[rows.length - 1].cloneNode(true);
  let count = rows.length;

  add.hidden = false;
  add.addEventListener('click', () => {
    const row = blank.cloneNode(true);
    for (const input of row.querySelectorAll('input, textarea')) {
      input.name = input.name.replace(/\d+/, count);
      input.id = `field-${input.name}`;
    }
    count++;
    add.before(row);
    row.querySelector('input, textarea').focus();
  });

  list.addEventListener('click', (event) => {
    if (!event.target.matches('[data-remove-row]')) return;
    event.preventDefault();
    event.target.closest('[data-row]').remove();
    add.focus();
  });
}
