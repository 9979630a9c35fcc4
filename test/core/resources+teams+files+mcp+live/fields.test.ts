import assert from 'node:assert/strict';
import { test } from 'node:test';
import { buildApp } from '../../../src/app.ts';
import { file } from '../../../src/features/files/index.ts';
import { field, resource } from '../../../src/resources/index.ts';
import { requireSelectable } from '../../../src/resources/read.ts';
import { requireMigrated } from '../../../src/resources/snapshot.ts';
import { allPages, assertInvalid, strict } from '../../support/app.ts';
import { hiddenIn } from '../../support/forms.ts';
import { add, itemsOf, startWith, wordsIn } from './support.ts';

const Clients = resource('clients', {
  fields: { name: field.string(), town: field.string({ optional: true }) },
});
const Orders = resource('orders', {
  fields: {
    number: field.serial(),
    clientId: field.ref('clients'),
    dueOn: field.date({ optional: true }),
    state: field.enum(['draft', 'shipped'], { default: 'draft' }),
    total: field.money('EUR', {
      select: 'select sum(amount) from order_lines where order_id = orders.id',
    }),
    pickUpAt: field.datetime({ optional: true }),
    scan: file(),
  },
  sorts: ['dueOn'],
  panels: { due: { sum: 'total', by: 'dueOn:month' } },
});
const Lines = resource('order-lines', {
  fields: {
    orderId: field.parent('orders'),
    quantity: field.integer({ min: 1, default: 1 }),
    price: field.money('EUR'),
    amount: field.money('EUR', { sql: 'quantity * price' }),
  },
});
const Remarks = resource('remarks', {
  fields: { orderId: field.parent('orders'), body: field.text() },
});
const Couriers = resource('couriers', {
  fields: { name: field.string(), fee: field.money('JPY', { default: '0' }) },
});
const Routes = resource('deliveries', {
  fields: { orderId: field.parent('orders'), courierId: field.parent('couriers') },
  unique: [['orderId', 'courierId']],
});

const app = await startWith(
  [Clients, Orders, Lines, Remarks, Couriers, Routes].map((each) => each.feature()),
);

async function newOrder(values = {}) {
  const user = await app.newUser('Ada Quill');
  const client = await add(user, 'clients', { name: 'Harbour Kilns' });
  return { user, client, order: await add(user, 'orders', { clientId: client.id, ...values }) };
}

test('money has just the digits of its currency, and is computed and summed exactly', async () => {
  const { user, order } = await newOrder();
  const line = { orderId: order.id, quantity: 3 };
  assertInvalid(await user.post('/api/order-lines', { ...line, price: '0.105' }), 'price');
  assertInvalid(await user.post('/api/couriers', { name: 'A', fee: '1.5' }), 'fee');
  assert.equal(order.total, '0.00');
  assert.partialDeepStrictEqual(await add(user, 'order-lines', { ...line, price: '0.1' }), {
    price: '0.10',
    amount: '0.30',
  });
  await add(user, 'order-lines', { ...line, price: '9007199254740993.01' });
  const total = '27021597764222979.33';
  assert.equal((await user.get(`/api/orders/${order.id}`)).body.total, total);
  assert.deepEqual(await itemsOf(user, 'orders/totals?sum=total&by=state'), [
    { key: 'draft', count: 1, sum: total },
  ]);
  assert.match((await user.get('/orders')).text, /<tfoot>.*€27,021,597,764,222,979\.33/s);
});

test("a form reads a decimal comma and the user's clock, and refuses an hour that is skipped", async () => {
  const { user, order } = await newOrder();
  await user.patch('/api/account', { timeZone: 'Europe/Berlin' });
  await user.submit('/order-lines/new', { orderId: order.id, quantity: '2', price: '12,50' });
  assert.equal((await itemsOf(user, 'order-lines'))[0].amount, '25.00');
  const edit = `/orders/${order.id}/edit`;
  assert.equal((await user.submit(edit, { pickUpAt: '2027-03-28T02:30' })).status, 422);
  assert.equal((await user.submit(edit, { pickUpAt: '2027-03-28T10:30' })).status, 303);
  assert.equal((await itemsOf(user, 'orders'))[0].pickUpAt, '2027-03-28T08:30:00.000Z');
  assert.match((await user.get(edit)).text, /value="2027-03-28T10:30"/);
  assertInvalid(
    await user.patch(`/api/orders/${order.id}`, { pickUpAt: '2027-03-28T10:30' }),
    'pickUpAt',
  );
});

test('two edits of different fields both stand, and of one field are a conflict', async () => {
  const { user, client } = await newOrder();
  const edit = `/clients/${client.id}/edit`;
  const form = async () => ({
    ...hiddenIn((await user.get(edit)).text),
    name: client.name,
    town: '',
  });
  const [first, second, third] = [await form(), await form(), await form()];
  assert.equal((await user.submit(edit, { ...first, name: 'Hill Kilns' })).status, 303);
  assert.equal((await user.submit(edit, { ...second, town: 'Portside' })).status, 303);
  const conflict = await user.submit(edit, { ...third, name: 'Vale Kilns' });
  assert.deepEqual([conflict.status, conflict.text.includes('Hill Kilns')], [412, true]);
  assert.partialDeepStrictEqual(await itemsOf(user, 'clients'), [
    { name: 'Hill Kilns', town: 'Portside' },
  ]);
});

test('a file can be chosen in the form that adds its record', async () => {
  const { user, client } = await newOrder();
  const form = new FormData();
  form.set('clientId', client.id);
  form.set('scan', new File(['words'], 'scan.txt', { type: 'text/plain' }));
  const encoded = new Response(form);
  const reply = await user.post(
    '/orders/new',
    Buffer.from(await encoded.arrayBuffer()),
    Object.fromEntries(encoded.headers),
  );
  assert.equal(reply.status, 303, reply.text);
  const [{ scan }] = await itemsOf(user, 'orders');
  assert.equal((await user.get(scan.url)).text, 'words');
});

test('sorts page through every record with empty values last, and ranges include both ends', async () => {
  const { user, client } = await newOrder();
  const days = ['2027-03-02', '2027-03-01', null, '2027-03-02', '2027-04-01'];
  for (const dueOn of days) await add(user, 'orders', { clientId: client.id, dueOn });
  const daysIn = async (query) =>
    (await allPages(user, `/api/orders?limit=2&${query}`)).map(({ dueOn }) => dueOn);
  const sorted = days.filter(Boolean).sort();
  assert.deepEqual(await daysIn('sort=dueOn'), [...sorted, null, null]);
  assert.deepEqual(await daysIn('sort=-dueOn'), [...sorted.toReversed(), null, null]);
  for (const sort of ['dueOn', '-dueOn', 'newest'])
    assert.deepEqual(
      (await daysIn(`sort=${sort}&dueOnFrom=2027-03-02&dueOnTo=2027-04-01`)).sort(),
      sorted.slice(1),
    );
  assert.deepEqual(await itemsOf(user, 'orders/totals?by=dueOn:month'), [
    { key: '2027-03', count: 3 },
    { key: '2027-04', count: 1 },
    { key: null, count: 2 },
  ]);
});

test('a chart by month has the twelve up to the latest, with those that are empty', async () => {
  const { user, client } = await newOrder({ dueOn: '2026-12-31' });
  const chart = async () => wordsIn(/<table class="chart">.*/s.exec((await user.get('/')).text)[0]);
  await add(user, 'orders', { clientId: client.id, dueOn: '2027-03-01' });
  assert.deepEqual((await chart()).match(/\w+ 202\d/g).slice(0, 4), [
    'Dec 2026',
    'Jan 2027',
    'Feb 2027',
    'Mar 2027',
  ]);
  await add(user, 'orders', { clientId: client.id, dueOn: '2027-12-01' });
  assert.match(await chart(), /^ Jan 2027 €0\.00 .* Dec 2027 €0\.00 .*\b1 more/);
});

test("search goes by the titles of references as they are now, and not by an enum's value", async () => {
  const { user, client, order } = await newOrder();
  const courier = await add(user, 'couriers', { name: 'Swift Cargo' });
  await add(user, 'deliveries', { orderId: order.id, courierId: courier.id });
  const found = async (path) => (await itemsOf(user, path)).length;
  assert.deepEqual([await found('orders?q=harbour'), await found('orders?q=draft')], [1, 0]);
  assert.equal(await found('deliveries?q=swift harbour'), 1);
  await user.patch(`/api/clients/${client.id}`, { name: 'Hill Pottery' });
  assert.deepEqual([await found('orders?q=harbour'), await found('deliveries?q=pottery')], [0, 1]);
});

test('with two parents, each lists the other side, and a pair is unique', async () => {
  const { user, order } = await newOrder();
  const courier = await add(user, 'couriers', { name: 'Swift Cargo' });
  const pair = { orderId: order.id, courierId: courier.id };
  await add(user, 'deliveries', pair);
  assert.equal((await user.post('/api/deliveries', pair)).status, 409);
  assert.match((await user.get(`/orders/${order.id}`)).text, /<td[^>]*><a[^>]*>Swift Cargo/);
  assert.match(
    (await user.get(`/couriers/${courier.id}`)).text,
    /<td[^>]*><a[^>]*>#1 · Harbour Kilns/,
  );
});

test('remarks read as a conversation: oldest first, whole, with their author', async () => {
  const { user, order } = await newOrder();
  const long = `${'A long remark. '.repeat(40)}The end`;
  for (const body of [long, '<b>Second</b>'])
    await add(user, 'remarks', { orderId: order.id, body });
  const words = wordsIn((await user.get(`/orders/${order.id}`)).text);
  assert.match(words, /Ada Quill.*The end.*Ada Quill.*&lt;b&gt;Second/);
});

test('a picker finds one of 10,000, and tells namesakes apart', async () => {
  const { user } = await newOrder();
  for (const town of ['Portside', 'Hillside']) await add(user, 'clients', { name: 'Twin', town });
  await app.db.query.execute(
    `insert into clients (id, owner_id, name) select gen_random_uuid(), :id, 'Client ' || n from generate_series(1, 10000) n`,
    { id: user.id },
  );
  const { text } = await user.get('/orders/new');
  assert.ok(text.match(/<option/g).length < 120);
  const [, search] = /name="([^"]*:clientId)"/.exec(text);
  assert.match(
    (await user.get(`/orders/new?${search}=twin`)).text,
    /Twin \(Hillside\).*Twin \(Portside\)/s,
  );
});

test("the database itself refuses a reference to another owner's record", async () => {
  const [mine, theirs] = [await newOrder(), await newOrder()];
  const update = 'update orders set client_id = :client where id = :order';
  await assert.rejects(
    app.db.query.execute(update, { client: theirs.client.id, order: mine.order.id }),
    /foreign key/,
  );
});

test("a person's export has their records, and deleting the account takes them", async () => {
  const { user } = await newOrder();
  assert.match((await user.get('/api/account/export')).text, /Harbour Kilns/);
  assert.equal((await user.delete('/api/account', { password: 'a long password' })).status, 204);
  assert.equal(await app.db.query.count('select from orders where owner_id = :id', user), 0);
});

test('a wrong declaration names its file and the cause', async () => {
  const name = field.string();
  const faults = [
    [{ fields: { name }, columns: ['nme'] }, /columns names "nme"/],
    [{ fields: { name }, sort: ['name'] }, /no option "sort"/],
    [{ fields: { name: field.string({ uniq: true }) } }, /name has no option "uniq"/],
    [{ fields: { client: field.ref('clients') } }, /ends in Id/],
    [{ fields: { fee: field.money('EURO') } }, /ISO 4217/],
    [{ fields: { size: field.integer({ min: 2, default: 1 }) } }, /default/],
  ];
  for (const [declaration, cause] of faults) {
    assert.throws(() => resource('faulty', declaration), cause);
    assert.throws(
      () => resource('faulty', declaration),
      /fields\.test\.ts: in the resource faulty/,
    );
  }
  const among = [
    [{ fields: { siteId: field.ref('sites') } }, /refers to sites/],
    [{ fields: { name }, access: { read: ['clerk'] } }, /the role "clerk"/],
    [{ fields: { name }, access: { read: [{ user: 'name' }] } }, /no member field/],
  ];
  for (const [declaration, cause] of among) {
    const features = [resource('faulty', declaration).feature()];
    await assert.rejects(
      buildApp({ ...app, config: { ...app.config } }, { ...strict, features }),
      cause,
    );
  }
  assert.throws(
    () => requireMigrated(Orders.table),
    /ahead of its migrations. Run: npm run db -- diff/,
  );
  const stale = resource('orders', { fields: { rate: field.decimal({ select: 'select gone' }) } });
  await assert.rejects(
    requireSelectable(app, stale.table),
    /fields\.test\.ts: the select of orders\.rate fails: column "gone" does not exist/,
  );
});
