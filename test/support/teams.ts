import assert from 'node:assert/strict';

export const tokenIn = (text) => /\?token=([\w-]+)/.exec(text)[1];

/** A new team of `owner`, with its paths and the ways into it. */
export async function teamOf(owner, name = 'Acme') {
  const { status, body, text } = await owner.post('/api/teams', { name });
  assert.equal(status, 201, text);
  const api = `/api/teams/${body.slug}`;

  async function invite(email, role = 'editor', { by = owner, mail = false } = {}) {
    const reply = await by.post(`${api}/invitations`, { email, role, mail });
    assert.equal(reply.status, 201, reply.text);
    return { ...reply.body, token: tokenIn(reply.body.url) };
  }

  return {
    ...body,
    api,
    home: `/t/${body.slug}`,
    invite,
    async add(user, role) {
      const { token } = await invite(user.email, role);
      assert.equal((await user.post('/api/invitations/accept', { token })).status, 200);
      return user;
    },
    setRole: (user, role, by = owner) => by.patch(`${api}/members/${user.id}`, { role }),
    remove: (user, by = owner) => by.delete(`${api}/members/${user.id}`),
  };
}

/** The same client, with a prefix before each of its paths. */
export function below(prefix, client) {
  const methods = ['get', 'post', 'put', 'patch', 'delete', 'submit'].map((name) => [
    name,
    (url, ...rest) => client[name](prefix + url, ...rest),
  ]);
  return {
    ...client,
    outside: client,
    ...Object.fromEntries(methods),
    send: (method, url, ...rest) => client.send(method, prefix + url, ...rest),
  };
}
