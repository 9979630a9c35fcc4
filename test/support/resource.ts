// The tests that every resource gets. They follow its declaration.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { STAFF_ROLES } from '../../src/core/platform.ts';
import { allowed } from '../../src/resources/access.ts';
import { exampleValues } from '../../src/resources/examples.ts';
import { asOwner } from '../../src/resources/index.ts';
import { isOffered, presetOf, targetTable } from '../../src/resources/table.ts';
import { atomically, saveOne } from '../../src/resources/write.ts';
import { startApp } from './app.ts';
import { addExample } from './examples.ts';
import { below, teamOf } from './teams.ts';

const NOBODY = '019bc0f4-8a40-7c3e-9d52-6f1b2a7c4e10';
const BAD_BY_TYPE = {
  string: ['a\0b', 7],
  text: ['a\0b', 7],
  url: ['javascript:alert(1)', 'no address'],
  email: ['nobody', 'two@@example.com'],
  integer: [1.5, 2 ** 31, 'one'],
  decimal: ['1,5', '1e3', 'NaN'],
  money: ['1.00001', '1,50', '9'.repeat(30)],
  boolean: ['perhaps', 2],
  enum: ['no-such-value', 1],
  date: ['2027-02-30', '03/04/2027', '2027-03-04T10:00:00Z'],
  datetime: ['2027-03-04T10:00', '2027-02-30T10:00:00Z', '2027-03-04'],
  tags: [[7], 7],
  ref: [NOBODY, 'not an id'],
  member: [NOBODY, 'not an id'],
};

function beyond({ sqlType, type }, limit, step) {
  if (sqlType === 'text') return 'x'.repeat(Math.max(0, limit + step));
  if (type === 'integer') return limit + step;
  if (sqlType.startsWith('numeric')) return String(Math.round(Number(limit)) + 2 * step);
  const time = new Date(Date.parse(limit) + step * 86_400_000).toISOString();
  return type === 'date' ? time.slice(0, 10) : time;
}

function badValuesOf(field) {
  const { type, min, max, optional } = field;
  return [
    ...(BAD_BY_TYPE[type.replace(/\(.*/, '')] ?? []),
    { an: 'object' },
    ...(optional ? [] : [null]),
    ...(presetOf(field) === undefined ? [undefined] : []),
    ...(min === undefined || (field.sqlType === 'text' && min <= 1)
      ? []
      : [beyond(field, min, -1)]),
    ...(max === undefined ? [] : [beyond(field, max, 1)]),
  ];
}

/**
 * Takes one resource or several. Where a rule refuses records that are valid field by field, `values` mends them. It gets the
 * resource's name, the example and its number, also for the records that this one refers to.
 */
export async function testResource(resources, { values = (_name, example, _n) => example } = {}) {
  const app = await startApp();
  for (const { table } of [resources].flat()) describeResource(app, table, values);
}

function describeResource(app, table, values) {
  const { name, fields, declaration, served } = table;
  const { features } = app.app;
  const hasTeams =
    features.some((each) => each.ownerPrefix) &&
    features.find((each) => each.name === name).anyOwner;
  const [api, offered] = [`/api/${name}`, fields.filter(isOffered)];
  const needs = (...routes) => ({ skip: !routes.every((route) => served.has(route)) });
  let count = 0;

  /** A new owner, and a client of its `owner`. */
  async function newOwner(isTeam = declaration.teamOnly) {
    const user = await app.newUser();
    const team = isTeam && (await teamOf(user));
    const client = team ? below(team.home, user) : user;
    const system = await asOwner(app, (team || user).id);

    async function example(of = table) {
      for (const field of of.fields.filter(({ reference, optional }) => reference && !optional)) {
        const target = targetTable(field);
        await (target ? add(target) : addExample(client, `/api/${field.reference.target}`));
      }
      const n = count++;
      const given = await exampleValues(system, of, n);
      // The newest of each, so that no two examples share what may have to be unique.
      for (const field of of.fields.filter(({ reference, optional }) => reference && !optional)) {
        const sql = `select id from "${field.reference.target.replaceAll('-', '_')}" where owner_id = $1::uuid order by created_at desc, id desc`;
        [{ id: given[field.key] }] = await app.db.prisma.$queryRawUnsafe(sql, system.owner.id);
      }
      for (const field of of.fields) if (field.reference && field.optional) delete given[field.key];
      return values(of.name, given, n);
    }
    async function add(of = table) {
      const given = await example(of);
      return atomically(system, (scoped) => saveOne(scoped, of, { values: given }));
    }
    async function input() {
      const all = await example();
      return Object.fromEntries(
        offered.flatMap(({ key }) => (key in all ? [[key, all[key]]] : [])),
      );
    }
    return { team, client, add, input };
  }

  /** True, false, or the SQL of a rule on rows. With no role, it is about the owner that `newOwner` makes. */
  const may = (deed, role = undefined) =>
    allowed(
      { owner: { path: role || declaration.teamOnly ? '/t' : '', role: role ?? 'owner' } },
      table,
      deed,
    );
  const asOwnerCan = (...deeds) => ({ skip: !deeds.every((deed) => may(deed) === true) });
  const both = (a, b) => ({
    skip: (a.skip || b.skip) && 'it has no such route, or none that an owner may use',
  });

  describe(name, () => {
    const writes = [`POST ${api}`, `PATCH ${api}/:id`];
    const canWrite = both(needs(...writes), asOwnerCan('create', 'read', 'update'));

    test('a record is added, found, listed, and sent back unchanged', canWrite, async () => {
      const { client, input } = await newOwner();
      const given = await input();
      const { status, body, text } = await client.post(api, given);
      assert.equal(status, 201, text);
      assert.partialDeepStrictEqual(body, { ...given, createdById: client.id });
      assert.deepEqual((await client.get(`${api}/${body.id}`)).body, body);
      assert.deepEqual((await client.get(api)).body.items, [body]);
      assert.deepEqual((await client.patch(`${api}/${body.id}`, body)).body, body);
    });

    for (const field of offered)
      test(`${field.key} refuses what is no value of it`, canWrite, async () => {
        const { client, input, add } = await newOwner();
        const [given, record] = [await input(), await add()];
        for (const value of badValuesOf(field)) {
          const replies = [await client.post(api, { ...given, [field.key]: value })];
          if (value !== undefined)
            replies.push(await client.patch(`${api}/${record.id}`, { [field.key]: value }));
          for (const { status, body, text } of replies) {
            assert.equal(status, 422, `${JSON.stringify(value)}: ${text}`);
            assert.equal(body.errors[0].field.split('.')[0], field.key);
          }
        }
        if (field.unique && record[field.key] !== null) {
          const { status, body } = await client.post(api, {
            ...given,
            [field.key]: record[field.key],
          });
          assert.deepEqual([status, body.errors[0].field], [409, field.key]);
        }
        assert.deepEqual((await client.get(api)).body.items, [record]);
      });

    test('its pages show a record', both(needs(`GET /${name}`), asOwnerCan('read')), async () => {
      const { client, add } = await newOwner();
      const { id } = await add();
      assert.ok((await client.get(`/${name}`)).text.includes(id));
      const pages = {
        '/new': 'create',
        '/:id': 'read',
        '/:id/edit': 'update',
        '/:id/history': 'read',
      };
      for (const [path, deed] of Object.entries(pages))
        if (served.has(`GET /${name}${path}`) && may(deed) === true)
          assert.equal((await client.get(`/${name}${path.replace(':id', id)}`)).status, 200, path);
    });

    test(
      'another owner finds nothing, changes nothing, and cannot refer to it',
      canWrite,
      async () => {
        const [mine, theirs] = [await newOwner(), await newOwner()];
        const record = await mine.add();
        for (const [method, path] of Array.from(served, (route) => route.split(' '))) {
          if (!path.startsWith(`${api}/:id`)) continue;
          const { status } = await theirs.client.send(
            method,
            path.replace(':id', record.id),
            method === 'GET' ? undefined : {},
          );
          assert.ok([403, 404].includes(status), `${method} ${path} is ${status}`);
        }
        assert.deepEqual((await theirs.client.get(api)).body.items, []);
        for (const { key } of offered.filter(({ key, reference }) => reference && record[key])) {
          const { status, body } = await theirs.client.post(api, {
            ...(await theirs.input()),
            [key]: record[key],
          });
          assert.deepEqual([status, body.errors[0].field], [422, key]);
        }
        assert.deepEqual((await mine.client.get(`${api}/${record.id}`)).body, record);
      },
    );

    const roles = hasTeams
      ? [...STAFF_ROLES, ...features.flatMap(({ teamRoles = [] }) => teamRoles)]
      : [];
    for (const role of new Set(roles))
      test(`as ${role}, a member may do what access says, and no more`, async () => {
        const { team, add, input } = await newOwner(true);
        const record = await add();
        const member = below(team.home, await team.add(await app.newUser(), role));
        const tries = {
          read: ['GET', `${api}/:id`],
          create: ['POST', api, await input()],
          update: ['PATCH', `${api}/:id`, {}],
          delete: ['DELETE', `${api}/:id`],
        };
        // No rule on rows fits a member who has just joined, unless it is for records with no parent.
        const isOpen = (condition) =>
          typeof condition === 'string' && condition.includes(' is null');
        for (const [deed, [method, path, body]] of Object.entries(tries)) {
          const conditions = [may(deed, role), deed === 'create' || may('read', role)];
          const isForNewRecord = deed === 'create' && conditions[0] !== false;
          if (!served.has(`${method} ${path}`) || conditions.some(isOpen)) continue;
          const { status, text } = await member.send(method, path.replace(':id', record.id), body);
          // A rule of its own may still refuse what access allows.
          if (conditions.every((each) => each === true))
            assert.ok(status < 300 || status === 409 || status === 422, `${deed}: ${text}`);
          else if (!isForNewRecord) assert.ok([403, 404].includes(status), `${deed} is ${status}`);
        }
      });

    const transfers = both(needs(`POST ${api}/import`), asOwnerCan('create', 'read'));
    test('its export, imported again, changes nothing', transfers, async () => {
      const { client, add } = await newOwner();
      const records = [await add(), await add()].reverse();
      for (const format of ['csv', 'json']) {
        const { bytes } = await client.get(`${api}/export?format=${format}`);
        const { body } = await client.post(`${api}/import?update=true`, bytes, {
          'content-type': 'application/octet-stream',
        });
        assert.partialDeepStrictEqual(body, { imported: 0, duplicates: 2, merged: 0 });
        assert.deepEqual([body.skipped, body.warnings], [[], []]);
      }
      assert.deepEqual((await client.get(api)).body.items, records);
    });
  });
}
