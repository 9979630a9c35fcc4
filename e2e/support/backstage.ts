// What a test needs besides its browser. An app at E2E_URL has rate limits and keeps its mail to
// itself, so there the demo's administrator makes the users and reads the outbox.
import { existsSync, readFileSync } from 'node:fs';
import { expect } from '@playwright/test';

const { E2E_URL } = process.env;

async function call(method, path, token, json) {
  const reply = await fetch(new URL(path, E2E_URL), {
    method,
    headers: {
      'content-type': 'application/json',
      ...(token && { authorization: `Bearer ${token}` }),
    },
    body: json && JSON.stringify(json),
  });
  const text = await reply.text();
  expect(reply.ok, `${method} ${path}: ${text}`).toBe(true);
  return text;
}

const tokenOf = async (username, password) =>
  JSON.parse(await call('POST', '/api/auth/generate-token', null, { username, password })).token;

let adminToken = null;
async function asAdmin(method, path, json = undefined) {
  adminToken ??= tokenOf('admin', 'admin');
  return call(method, path, await adminToken, json);
}

export async function addUser(request, user) {
  if (!E2E_URL) return expect(await request.post('/api/auth/register', { data: user })).toBeOK();
  await asAdmin('POST', '/api/admin/users', user);
  const token = await tokenOf(user.email, user.password);
  await call('PATCH', '/api/account', token, { username: user.username });
  await call('DELETE', '/api/auth/secure/logout', token);
}

/** The links that were mailed to an address, newest first. */
export async function linksTo(address) {
  if (!E2E_URL) {
    const file = `test-results/mail/${address}`;
    return existsSync(file) ? readFileSync(file, 'utf8').split('\n').reverse() : [];
  }
  const mails = (await asAdmin('GET', '/admin/outbox?limit=200')).split('<li>');
  return mails
    .filter((mail) => mail.includes(`<span>${address}</span>`))
    .flatMap((mail) => /<a href="(http.*?)"/.exec(mail)?.[1].replaceAll('&#x3D;', '=') ?? []);
}
