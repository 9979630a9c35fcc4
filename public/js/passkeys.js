// Asks the server for options, hands them to the authenticator, and sends its answer back.
const REASONS = {
  NotAllowedError: 'cancelled',
  AbortError: 'cancelled',
  InvalidStateError: 'duplicate',
  SecurityError: 'elsewhere',
};

class Refusal extends Error {}

async function post(url, body) {
  const reply = await fetch(url, {
    method: 'POST',
    headers: { accept: 'application/json', 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  const answer = await reply.json();
  if (reply.ok) return answer;
  // The page then offers the way to do so.
  if (answer.code === 'sign_in_again' || answer.code === 'unauthenticated') location.reload();
  throw new Refusal(answer.errors?.[0].messages[0] ?? answer.detail);
}

async function runCeremony(form) {
  const fields = {
    ...Object.fromEntries(new FormData(form)),
    rememberMe: document.querySelector('[name="rememberMe"]')?.checked,
  };
  const options = await post(form.dataset.optionsUrl, fields);
  const ceremony = form.dataset.passkey;
  const publicKey =
    ceremony === 'create'
      ? PublicKeyCredential.parseCreationOptionsFromJSON(options)
      : PublicKeyCredential.parseRequestOptionsFromJSON(options);
  const { id, response } = (await navigator.credentials[ceremony]({ publicKey })).toJSON();
  const { next } = await post(form.action, { ...fields, id, response });
  location.assign(next);
}

function offer(form) {
  const notice = form.querySelector('[role="alert"]');
  form.hidden = false;
  document.querySelector('[data-without-passkeys]')?.remove();
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    // A second challenge would replace the one that is being answered.
    if (form.ariaBusy) return;
    form.ariaBusy = 'true';
    notice.hidden = true;
    try {
      await runCeremony(form);
    } catch (error) {
      const reason = notice.dataset[REASONS[error.name] ?? 'failed'];
      notice.textContent = error instanceof Refusal ? error.message : reason;
      notice.hidden = false;
    } finally {
      form.ariaBusy = null;
    }
  });
}

if (window.PublicKeyCredential?.parseCreationOptionsFromJSON)
  document.querySelectorAll('[data-passkey]').forEach(offer);
