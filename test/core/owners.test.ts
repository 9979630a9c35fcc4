import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { z } from 'zod';
import { checkNeeds } from '../../src/core/feature.ts';
import { alreadyTaken } from '../../src/core/http/problem.ts';
import { page, route } from '../../src/core/http/route.ts';
import { redirect } from '../../src/core/pages/page.ts';
import { accounts } from '../../src/features/accounts/index.ts';
import { startApp, urlOf } from '../support/app.ts';
import { heldRequest } from '../support/held.ts';
import { scratchFolder } from '../support/stores.ts';

const viewsFolder = scratchFolder();
for (const [name, text] of Object.entries({
  _error: 'error {{problem.status}}',
  index: '{{slot "home"}}',
  _welcome: '{{slot "home"}}',
  'notes/index': `<a href="/notes/1?a=b"><a href='/diary'><form action="/"><i data-list-url="/api/notes" title="/notes"><a href="/./notes"><a href="//a.example">{{_r.query.q}}`,
  'notes/_panel': '[notes of {{of}}{{slot "inner" depth=2}}]',
  'notes/_inner': '(inner {{depth}} {{twice}})',
  'notes/_sign': '[for all]',
  'diary/index': 'diary',
  'diary/_panel': '[diary]',
})) {
  mkdirSync(dirname(join(viewsFolder, name)), { recursive: true });
  writeFileSync(join(viewsFolder, `${name}.hbs`), text);
}

const CLUB = '019bc0f4-8a40-7c3e-9d52-6f1b2a7c4e10';
const members = new Map();
let lookUps = 0;
const clubs = {
  name: 'clubs',
  routes: [],
  ownerPrefix: {
    path: '/club',
    async find(_services, user, key) {
      lookUps++;
      return (key === 'chess' && members.get(user.id)) || null;
    },
  },
};
const Note = z.object({ id: z.string() });
const whose = { response: Note, handler: ({ owner }) => owner };
const notes = {
  name: 'notes',
  anyOwner: true,
  routes: [
    route('GET', '/api/notes', whose),
    route('POST', '/api/notes', { ...whose, status: 201 }),
    route('PUT', '/api/notes', {
      handler: () => Promise.reject(alreadyTaken('a', 'core.conflict', '/api/notes/1')),
    }),
    route('GET', '/api/mine', { ...whose, anyOwner: false }),
    page('POST', '/notes', { handler: ({ request }) => redirect(request.query.to) }),
  ],
  homePanel: { template: 'notes/_panel', load: async (_db, ownerId) => ({ of: ownerId }) },
  fills: [
    {
      slot: 'inner',
      template: 'notes/_inner',
      load: async (_, { depth }) => ({ twice: 2 * depth }),
    },
    { slot: 'inner', template: 'notes/_inner', load: () => null },
    { slot: 'home', template: 'notes/_sign', public: true },
    { slot: 'nowhere', template: 'notes/_inner', load: () => assert.fail('loaded') },
  ],
};
const diary = {
  name: 'diary',
  routes: [route('GET', '/api/diary', whose)],
  homePanel: { template: 'diary/_panel', load: async () => ({}) },
};
const options = { viewsFolder, features: [accounts, clubs, notes, diary] };
const { app, config, db, visitor, newUser } = await startApp({}, options);

async function memberWho(canWrite) {
  const user = await newUser();
  members.set(user.id, { id: CLUB, name: 'Chess', canWrite });
  return user;
}
const [writer, reader, outsider] = [await memberWho(true), await memberWho(false), await newUser()];

test('each user is an owner, and belongs to themselves', async () => {
  const sql =
    'select from owners join owner_members on owner_id = id where id = :id and owner_members.user_id = :id';
  assert.equal(await db.query.count(sql, outsider), 1);
});

test('the prefix names the owner, and without one nothing is looked up', async () => {
  assert.equal((await writer.get('/club/chess/api/notes')).body.id, CLUB);
  lookUps = 0;
  assert.deepEqual([(await writer.get('/api/notes')).body.id, lookUps], [writer.id, 0]);
});

test('only what has opted in is served below a prefix', async () => {
  for (const path of [
    '/api/diary',
    '/diary',
    '/api/mine',
    '/account',
    '/api/sessions',
    '/login',
    '/icons/logo.svg',
    '/club/chess/api/notes',
  ]) {
    for (const method of ['GET', 'DELETE', 'OPTIONS']) {
      assert.equal(
        (await writer.send(method, `/club/chess${path}`)).status,
        404,
        `${method} ${path}`,
      );
    }
  }
});

test("an owner that is not the caller's is as one that does not exist", async () => {
  for (const client of [outsider, visitor]) {
    for (const method of ['GET', 'HEAD', 'POST', 'DELETE', 'OPTIONS']) {
      for (const path of ['', '/notes', '/api/notes', '/nothing']) {
        const [real, unreal] = await Promise.all(
          ['chess', 'poker'].map((key) => client.send(method, `/club/${key}${path}`)),
        );
        assert.deepEqual([real.status, real.text], [unreal.status, unreal.text]);
        if (client === outsider && method !== 'OPTIONS') assert.equal(real.status, 404);
      }
    }
  }
  assert.equal(
    (await visitor.get('/club/chess?a=b')).headers.location,
    '/login?next=%2Fclub%2Fchess%3Fa%3Db',
  );
});

test('one who may only read cannot write, also with a request that was begun before', async () => {
  assert.equal((await reader.get('/club/chess/api/notes')).status, 200);
  assert.equal((await reader.post('/club/chess/api/notes')).body.code, 'read_only');
  for (const [later, status] of [
    [{ id: CLUB, canWrite: false }, 403],
    [null, 404],
    [{ id: outsider.id, canWrite: true }, 404],
  ]) {
    const user = await memberWho(true);
    const end = await heldRequest(`${await urlOf(app)}/club/chess/api/notes`, 'POST', user);
    members.set(user.id, later);
    assert.equal(await end(), status);
  }
});

for (const base of ['', '/desk']) {
  test(`links keep the prefix where it is served, below "${base}"`, async () => {
    const below = await startApp(
      { DATABASE_URL: config.DATABASE_URL, PUBLIC_URL: `http://a.example${base}/` },
      options,
    );
    const send = (method, path) =>
      below.visitor.send(method, `${base}/club/chess${path}`, undefined, {
        authorization: `Bearer ${writer.token}`,
      });
    const club = `${base}/club/chess`;
    assert.equal(
      (await send('GET', `/notes?q=${encodeURIComponent(' href="/notes"')}`)).text,
      `<a href="${club}/notes/1?a=b"><a href='${base}/diary'><form action="${club}/"><i data-list-url="${club}/api/notes" title="/notes"><a href="${base}/notes"><a href="//a.example"> href&#x3D;&quot;/notes&quot;`,
    );
    assert.equal((await send('POST', '/api/notes')).headers.location, `${club}/api/notes/${CLUB}`);
    const { body, headers } = await send('PUT', '/api/notes');
    assert.deepEqual([body.location, headers.location], Array(2).fill(`${club}/api/notes/1`));
    assert.equal((await send('POST', '/notes?to=/notes')).headers.location, `${club}/notes`);
    assert.equal((await send('POST', '/notes?to=/account')).headers.location, `${base}/account`);
  });
}

test('a slot shows the fills that suit the caller and the owner, and loads no other', async () => {
  assert.equal((await writer.get('/')).text, `[notes of ${writer.id}(inner 2 4)][for all][diary]`);
  assert.equal((await writer.get('/club/chess')).text, `[notes of ${CLUB}(inner 2 4)][for all]`);
  assert.equal((await visitor.get('/')).text, '[for all]');
});

test('a need that is missing stops the start', () => {
  const [a, b] = [
    { name: 'a', needs: ['b'] },
    { name: 'b', needs: ['a'] },
  ];
  assert.throws(() => checkNeeds([a]), /a needs b, which is not/);
  checkNeeds([a, b]);
});
