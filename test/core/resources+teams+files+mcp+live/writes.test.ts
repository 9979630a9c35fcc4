import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { addDefaultTexts } from '../../../src/core/i18n.ts';
import { invalidField } from '../../../src/core/index.ts';
import { file } from '../../../src/features/files/index.ts';
import { asSystem, eachOwner, field, resource } from '../../../src/resources/index.ts';
import { assertInvalid } from '../../support/app.ts';
import { below } from '../../support/teams.ts';
import { upload } from '../../support/transfer.ts';
import { add, callTool, itemsOf, startWith, wordsIn } from './support.ts';

const Shelves = resource('shelves', { fields: { name: field.string() } });
const Crates = resource('crates', {
  fields: {
    shelfId: field.parent('shelves'),
    label: field.string(),
    keeperId: field.member(),
    sealed: field.boolean({ readOnly: true }),
    tags: field.tags(),
    manifest: file(),
  },
  import: true,
  history: true,
  access: {
    update: ['owner', { role: 'editor', user: 'keeperId' }],
    delete: ['owner', { role: 'editor', user: 'keeperId' }],
  },
  actions: { relabel: { input: { label: field.string() }, set: ({ input }) => input } },
  onWrite({ before }) {
    if (before?.sealed) throw invalidField('label', 'crates.is_sealed');
  },
});
const Trips = resource('trips', {
  fields: {
    number: field.serial(),
    seat: field.string({ optional: true, unique: true }),
    state: field.enum(['held', 'paid'], { default: 'held', readOnly: true }),
    weight: field.integer({ default: 1 }),
    payments: field.integer({ default: 0, readOnly: true }),
  },
  import: true,
  actions: {
    pay: {
      when: { state: 'held' },
      set: ({ record }) => ({ state: 'paid', payments: record.payments + 1 }),
      access: ['owner', 'cashier'],
    },
  },
  access: { read: ['owner', 'cashier'] },
  async onWrite(context) {
    const { items } = await Trips.totals(context);
    if (items[0].count > 2) throw invalidField(null, 'trips.full');
  },
});
const Tickets = resource('tickets', {
  fields: { number: field.serial(), code: field.string({ unique: true }) },
});
addDefaultTexts({
  'crates.is_sealed': 'This crate is sealed.',
  'trips.full': 'The trip is full.',
  'trips.constraints.trips_light': 'That is too heavy.',
});

const app = await startWith(
  [
    Shelves.feature(),
    Crates.feature(),
    Trips.feature({ teamRoles: ['cashier'] }),
    Tickets.feature(),
  ],
  'alter table trips add constraint trips_light check (weight < 100);',
);

const answered = ({ status, text }) => ({ isRefused: status >= 400, text });
const fromCode = (work) =>
  work.then(
    () => ({ isRefused: false }),
    (error) => ({ isRefused: true, text: JSON.stringify([error.key, error.details]) }),
  );

// Each changes or deletes the crate. `context` is that of the client's user.
const DOORS = {
  form: async ({ client, id }) =>
    answered(await client.submit(`/crates/${id}/edit`, { label: 'New' })),
  'form that deletes': async ({ client, id }) =>
    answered(await client.submit(`/crates/${id}/delete`)),
  API: async ({ client, id }) =>
    answered(await client.patch(`/api/crates/${id}`, { label: 'New' })),
  'API that deletes': async ({ client, id }) => answered(await client.delete(`/api/crates/${id}`)),
  async MCP({ client, id }) {
    const { isError, text } = await callTool(client, 'change_crate', { id, label: 'New' });
    return { isRefused: isError, text };
  },
  'bulk change': async ({ client, id }) =>
    answered(
      await client.post('/api/crates/bulk', {
        action: 'change',
        ids: [id],
        changes: { label: 'New' },
      }),
    ),
  'bulk form': async ({ client, id }) =>
    answered(await client.submit(`/crates/change?ids=${id}`, { label: 'New' })),
  'bulk tag': async ({ client, id }) =>
    answered(await client.post('/api/crates/bulk', { action: 'tag', ids: [id], tags: ['blue'] })),
  'bulk delete': async ({ client, id }) =>
    answered(await client.submit('/crates/bulk', { action: 'delete', ids: id })),
  "a tag's rename": async ({ client }) =>
    answered(await client.post('/api/crates/tags/rename', { from: 'red', to: 'rose' })),
  async import({ client, id }) {
    const { body, text } = await upload(client, 'crates', `id,label\n${id},New\n`, '?update=true');
    return { isRefused: body.merged === 0, text };
  },
  upload: async ({ client, id }) =>
    answered(
      await client.put(`/api/crates/${id}/manifest?name=a.txt`, Buffer.from('words'), {
        'content-type': 'text/plain',
      }),
    ),
  action: async ({ client, id }) =>
    answered(await client.post(`/api/crates/${id}/relabel`, { label: 'New' })),
  "a parent's delete": async ({ client, shelfId }) =>
    answered(await client.delete(`/api/shelves/${shelfId}`)),
  code: ({ context, id }) => fromCode(Crates.update(context, id, { label: 'New' })),
  'code that deletes': ({ context, id }) => fromCode(Crates.remove(context, id)),
};

const [team, owner, editor] = await app.newTeam('editor');
const system = asSystem(app, team.id);
const context = {
  ...system,
  isSystem: false,
  user: editor,
  owner: { ...system.owner, path: team.home, role: 'editor' },
};

for (const [door, tryIt] of Object.entries(DOORS)) {
  describe(`through the door "${door}"`, () => {
    async function attempt(values) {
      await app.db.query.execute('delete from crates');
      const { id: shelfId } = await Shelves.create(system, { name: 'Top' });
      const crate = await Crates.create(system, {
        shelfId,
        label: 'Old',
        tags: ['red'],
        ...values,
      });
      const reply = await tryIt({ client: editor, context, shelfId, id: crate.id });
      const history = await itemsOf(owner, `crates/${crate.id}/history`);
      return { ...reply, crate, history, now: await Crates.find(system, crate.id) };
    }

    test('an allowed write has its author and its history', async () => {
      const { isRefused, text, crate, now, history } = await attempt({ keeperId: editor.id });
      assert.equal(isRefused, false, text);
      assert.notDeepEqual(now, crate);
      assert.equal(now?.updatedById ?? editor.id, editor.id);
      assert.deepEqual(
        history.map(({ actorId }) => actorId),
        [editor.id, null],
      );
    });

    test('access refuses, and nothing changes', async () => {
      const { isRefused, text, crate, now, history } = await attempt({ keeperId: owner.id });
      assert.ok(isRefused, text);
      assert.deepEqual([now, history.length], [crate, 1]);
    });

    test('onWrite refuses, says why, and nothing changes', async () => {
      const { isRefused, text, crate, now, history } = await attempt({
        keeperId: editor.id,
        sealed: true,
      });
      assert.ok(isRefused, text);
      assert.match(text, /This crate is sealed|is_sealed/);
      assert.deepEqual([now, history.length], [crate, 1]);
    });
  });
}

test('a write after which the record no longer fits the entry is refused', async () => {
  const { id: shelfId } = await add(owner, 'shelves', { name: 'Low' });
  const { id } = await add(owner, 'crates', { shelfId, label: 'Mine', keeperId: editor.id });
  assert.equal((await editor.patch(`/api/crates/${id}`, { keeperId: owner.id })).status, 403);
});

test('only code sets what is readOnly, and a client may send back what it got', async () => {
  const { id: shelfId } = await add(owner, 'shelves', { name: 'Low' });
  assertInvalid(await owner.post('/api/crates', { shelfId, label: 'A', sealed: true }), 'sealed');
  const crate = await add(owner, 'crates', { shelfId, label: 'A', sealed: false });
  assert.equal(
    (await owner.patch(`/api/crates/${crate.id}`, { ...crate, label: 'B' })).status,
    200,
  );
  const { body } = await upload(
    owner,
    'crates',
    'shelf,label,sealed\nTop,C,yes\n'.replace('Top', shelfId),
  );
  assert.partialDeepStrictEqual(body, { imported: 0, skipped: [{ line: 2, column: 'sealed' }] });
});

test('a refusal stands beside its field, and history is told in words', async () => {
  const { id: shelfId } = await add(owner, 'shelves', { name: 'Low' });
  const { id } = await add(owner, 'crates', { shelfId, label: 'Apples' });
  await owner.patch(`/api/crates/${id}`, { label: 'Pears', keeperId: editor.id });
  const page = wordsIn((await owner.get(`/crates/${id}`)).text);
  assert.match(page, /Olive Owner.*Label.*Apples.*Pears.*Keeper.*The editor/);
  await Crates.update(system, id, { sealed: true });
  const { status, text } = await owner.submit(`/crates/${id}/edit`, { label: 'Plums' });
  assert.equal(status, 422);
  assert.match(
    text,
    /aria-invalid[^>]*value="Plums">\s*<p class="error"[^>]*>This crate is sealed/s,
  );
});

test('a refused bulk change names its record, and changes none', async () => {
  const { id: shelfId } = await add(owner, 'shelves', { name: 'Back' });
  const ids = [];
  for (const label of ['Figs', 'Dates', 'Limes'])
    ids.push((await Crates.create(system, { shelfId, label, sealed: label === 'Dates' })).id);
  for (const action of ['tag', 'delete']) {
    const { status, body } = await owner.post('/api/crates/bulk', { action, ids, tags: ['dry'] });
    assert.deepEqual(
      [status, body.errors.flatMap(({ messages }) => messages)],
      [422, ['Nothing changed, because of "Dates".', 'This crate is sealed.']],
    );
  }
  assert.deepEqual(
    (await itemsOf(owner, `crates?shelfId=${shelfId}`)).map(({ tags }) => tags),
    [[], [], []],
  );
  const open = [ids[0], ids[2]];
  assert.deepEqual((await owner.post('/api/crates/bulk', { action: 'delete', ids: open })).body, {
    changed: 2,
  });
});

test('a constraint is 422 with its text, and a duplicate names its field', async () => {
  const user = await app.newUser();
  const { status, body, text } = await user.post('/api/trips', { weight: 100 });
  assert.deepEqual([status, body.code], [422, 'refused']);
  assert.match(text, /That is too heavy/);
  assert.equal((await add(user, 'trips', { seat: 'A' })).number, 1);
  const twice = await user.post('/api/trips', { seat: 'A' });
  assert.deepEqual([twice.status, twice.body.errors[0].field], [409, 'seat']);
});

describe('on two instances at once', async () => {
  const second = await app.another();
  async function race(count, send) {
    const [team, owner, cashier] = await app.newTeam('cashier');
    const elsewhere = below(team.home, await second.signIn(owner.username));
    const prepared = await send.prepare?.(owner);
    const replies = await Promise.all(
      Array.from({ length: count }, (_, n) => send(n % 2 ? owner : elsewhere, n, prepared)),
    );
    return { owner, cashier, replies, statuses: replies.map(({ status }) => status).sort() };
  }

  test('of ten bookings for two places, two succeed, and their numbers have no gap', async () => {
    const { owner, statuses } = await race(10, (client) => client.post('/api/trips', {}));
    assert.deepEqual(statuses, [201, 201, ...Array(8).fill(422)]);
    assert.deepEqual((await itemsOf(owner, 'trips')).map(({ number }) => number).sort(), [1, 2]);
  });

  test('of five clicks on an action, one runs', async () => {
    const pay = (client, _n, { id }) => client.post(`/api/trips/${id}/pay`);
    pay.prepare = (owner) => add(owner, 'trips', {});
    const { owner, statuses, replies } = await race(5, pay);
    assert.deepEqual(statuses, [200, 409, 409, 409, 409]);
    assert.equal(replies.find(({ status }) => status === 409).body.code, 'wrong_state');
    assert.partialDeepStrictEqual(await itemsOf(owner, 'trips'), [{ state: 'paid', payments: 1 }]);
  });

  test('a serial has no duplicate, and is not used again', async () => {
    const { owner, replies } = await race(12, (client, n) =>
      client.post('/api/tickets', { code: `c${n % 8}` }),
    );
    const made = replies.filter(({ status }) => status === 201).map(({ body }) => body);
    assert.deepEqual(made.map(({ number }) => number).sort(), [1, 2, 3, 4, 5, 6, 7, 8]);
    await owner.delete(`/api/tickets/${made.find(({ number }) => number === 8).id}`);
    assert.equal((await add(owner, 'tickets', { code: 'last' })).number, 9);
  });
});

test('a role may run the one action that names it, and write nothing else', async () => {
  const [, owner, cashier] = await app.newTeam('cashier');
  const { id } = await add(owner, 'trips', {});
  assert.equal((await cashier.patch(`/api/trips/${id}`, { weight: 2 })).status, 403);
  const { text } = await cashier.get(`/trips/${id}`);
  assert.deepEqual([text.includes(`${id}/pay`), text.includes(`${id}/edit`)], [true, false]);
  assert.equal((await cashier.post(`/api/trips/${id}/pay`)).body.state, 'paid');
});

test('eachOwner goes on after one that fails', async () => {
  const users = [await app.newUser(), await app.newUser()];
  for (const user of users) await add(user, 'shelves', { name: 'Own' });
  const seen = [];
  const failures = await eachOwner({ ...app, log: { error() {} } }, Shelves, ({ owner }) => {
    seen.push(owner.id);
    if (owner.id === users[0].id) throw new Error('broken');
  });
  assert.deepEqual(
    failures.map(({ ownerId }) => ownerId),
    [users[0].id],
  );
  assert.ok(seen.includes(users[1].id));
});
