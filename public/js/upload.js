// Sends the file in the background, to show its progress. `fetch` cannot report an upload's.
const form = document.querySelector('[data-upload]');

form?.addEventListener('submit', (event) => {
  event.preventDefault();
  const [outcome, progress, button] = ['#outcome', 'progress', 'button'].map((each) =>
    form.querySelector(each),
  );
  const say = (textContent, className = 'notice danger') =>
    outcome.replaceChildren(Object.assign(document.createElement('p'), { textContent, className }));
  const setBusy = (busy) => {
    button.disabled = busy;
    progress.hidden = !busy;
  };
  if (form.elements.file.files[0].size > form.dataset.maxBytes) return say(form.dataset.tooLarge);

  const request = Object.assign(new XMLHttpRequest(), { responseType: 'document' });
  request.upload.onprogress = ({ loaded, total }) =>
    Object.assign(progress, { max: total, value: loaded });
  request.upload.onload = () => {
    progress.removeAttribute('value');
    say(form.dataset.working, 'hint');
  };
  request.onloadend = () => {
    if (request.status === 200) return location.assign(request.responseURL);
    setBusy(false);
    const page = request.response;
    const report = page?.querySelector('#outcome');
    if (report) outcome.replaceChildren(...report.children);
    else say(page?.querySelector('h1')?.textContent ?? form.dataset.failed);
  };
  request.open('POST', form.action);
  request.send(new FormData(form));
  outcome.replaceChildren();
  setBusy(true);
});
