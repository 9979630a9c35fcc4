// Offers the user's tags for the part after the last comma.
const list = Object.assign(document.createElement('datalist'), { id: 'tag-suggestions' });

async function suggest(input) {
  const typed = input.value;
  const start = typed.lastIndexOf(',') + 1;
  const query = new URLSearchParams({ q: typed.slice(start).trim(), limit: 8 });
  const { items } = await (await fetch(`${input.dataset.suggest}?${query}`)).json();
  if (input.value !== typed) return;

  const before = start ? `${typed.slice(0, start)} ` : '';
  const quote = (name) => (/^"|,/.test(name) ? `"${name.replaceAll('"', '""')}"` : name);
  list.replaceChildren(
    ...items.map(
      ({ name }) => new Option(before + typed.slice(start).trim(), before + quote(name)),
    ),
  );
  document.body.append(list);
  input.setAttribute('list', list.id);
}

document.addEventListener('input', ({ target }) => {
  // Without suggestions, typing still works.
  if (target.dataset.suggest) suggest(target).catch(() => {});
});
