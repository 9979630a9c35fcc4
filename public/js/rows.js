// Without a script, a form offers one empty row of each kind for each save.
for (const button of document.querySelectorAll('[data-add-row]')) {
  button.hidden = false;
  button.addEventListener('click', () => {
    const rows = button.closest('[data-rows]').querySelectorAll('[data-row]');
    const last = rows[rows.length - 1];
    const row = last.cloneNode(true);
    for (const input of row.querySelectorAll('[name]')) {
      input.name = input.name.replace(/\d+/, rows.length);
      input.id = `field-${input.name}`;
      input.value = '';
    }
    last.after(row);
    row.querySelector('[name]').focus();
  });
}
