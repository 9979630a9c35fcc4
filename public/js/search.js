// Search as you type: fetches the page that the form would open, and swaps in its results.
const form = document.querySelector('[data-search]');
let pending;

async function search() {
  pending?.abort();
  pending = new AbortController();
  const { signal } = pending;
  await new Promise((resolve) => setTimeout(resolve, 120));
  const url = `${location.pathname}?${new URLSearchParams(new FormData(form))}`;
  const reply = await fetch(url, { signal, headers: { accept: 'text/html', 'x-background': '1' } });
  const page = new DOMParser().parseFromString(await reply.text(), 'text/html');
  if (!page.querySelector('#results')) return location.assign(url);
  for (const selector of ['#results', '.switch']) {
    document.querySelector(selector)?.replaceWith(page.querySelector(selector));
  }
  history.replaceState(null, '', url);
}

// A search that was overtaken or lost its connection leaves the last results, and the button works.
form?.addEventListener('input', () => search().catch(() => {}));

document.addEventListener('keydown', (event) => {
  if (!form || event.key !== '/' || event.target !== document.body) return;
  event.preventDefault();
  form.elements.q.focus();
});
