// Shows that a form is being sent, and keeps what is typed in the page's other forms meanwhile.
const KEPT = 'typed-in-other-forms';
const SENT_FORMS = 'form[method="post"]';
const TYPED = `:is(${SENT_FORMS}) :is(textarea, select, input:not([type="hidden"], [type="file"], [type="password"], [autocomplete="one-time-code"]))[id]`;
const { user } = document.documentElement.dataset;
const edited = new Set();

const stateOf = (input) => (input.type === 'checkbox' ? 'checked' : 'value');

function keepOtherForms(sent) {
  const inputs = [...edited].filter((input) => input.form !== sent && input.matches(TYPED));
  if (inputs.length === 0) return;
  const values = inputs.map((input) => [input.id, input[stateOf(input)]]);
  // A refused form is shown again at its action.
  const paths = [location.pathname, new URL(sent.getAttribute('action') ?? '', location).pathname];
  sessionStorage.setItem(KEPT, JSON.stringify({ user, paths, values }));
}

function restoreOtherForms() {
  const kept = JSON.parse(sessionStorage.getItem(KEPT));
  sessionStorage.removeItem(KEPT);
  if (!kept || kept.user !== user || !kept.paths.includes(location.pathname)) return;
  for (const [id, value] of kept.values) {
    const input = document.getElementById(id);
    if (!input) continue;
    input[stateOf(input)] = value;
    edited.add(input);
  }
}

document.addEventListener('input', ({ target }) => edited.add(target));

// The button stays enabled: the server does a form's work once, and a send that was stopped can be tried again.
document.addEventListener('submit', ({ target, submitter, defaultPrevented }) => {
  if (defaultPrevented || !target.matches(SENT_FORMS)) return;
  submitter?.setAttribute('aria-busy', 'true');
  keepOtherForms(target);
});

addEventListener('pageshow', () => {
  for (const button of document.querySelectorAll('button[aria-busy]')) button.ariaBusy = null;
});

restoreOtherForms();
