import assert from 'node:assert/strict';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { refuseClashes } from '../../scripts/generate/clashes.ts';
import { parseFields } from '../../scripts/generate/fields.ts';
import { namesOf } from '../../scripts/generate/names.ts';
import { call, launchServer, tokenOf } from '../support/processes.ts';
import { attempt, freshCopy, git, OWN_SHELL, succeed, WATCHING_TESTS } from './copy.ts';

const folder = freshCopy();
const GENERATE = ['npm', 'run', 'generate', '--'];
const generate = (t, args) => succeed(t, folder, ...GENERATE, ...args.split(' '));
const read = (path) => readFileSync(join(folder, path), 'utf8');

function edit(path, from, to) {
  assert.notEqual(read(path).replace(from, to), read(path), path);
  writeFileSync(join(folder, path), read(path).replace(from, to));
}

function commit() {
  git(folder, 'add', '-A');
  git(folder, 'commit', '-qm', 'Step');
}

const own = ['projects', 'tickets', 'comments', 'order-lines', 'people', 'classes', 'links'];

test('a bad field is refused with its reason', () => {
  for (const [specs, reason] of Object.entries({
    'a:colour': /known type/,
    'a:text(x)': /known type/,
    'a:enum()': /distinct values/,
    'created_at:date': /reserved/,
    'owner:member?': /reserved/,
    'a:text A:text': /twice/,
    'a:ref(b) a_id:text': /twice/,
    'a:member': /must end in \?, as it is emptied/,
    'a:parent(notes)': /must end in \?, as the first/,
    'a:ref(b)=1': /no default/,
    'a:file': /must end in \?, as a record gets its file/,
    'edit:file?': /is taken/,
    'labels:tags': /tags:tags/,
    'a:enum(b,c)=d': /no value of its type, such as =b/,
    'a:integer=1.5': /no value/,
    'a:date=2023-02-29': /no value/,
    'a:boolean=maybe': /no value/,
    'a:string=': /no value/,
    'a:url=javascript:1': /no value/,
  })) {
    assert.throws(() => parseFields(namesOf('notes'), specs.split(' ')), reason, specs);
  }
});

test("an owner's prefix is no name for a feature", () => {
  const app = { endpoints: [], features: [{ ownerPrefix: { path: '/clubs' } }] };
  assert.throws(() => refuseClashes(app, namesOf('club')), /prefix \/clubs/);
});

test('four commands make a help desk, and leave core alone', async (t) => {
  await generate(t, 'projects name:string tags:tags --import');
  await generate(
    t,
    'tickets title:string project:ref(projects) assignee:member? status:enum(open,closed)=open',
  );
  await generate(t, 'comments ticket:parent(tickets) body:text');
  await generate(t, 'tickets --add priority:enum(low,high)=low attachment:file?');
  assert.equal(git(folder, 'diff', '--name-only'), 'src/app.ts\n');
  commit();
});

test('a dry run, a clash or a refusal writes nothing', async (t) => {
  assert.match(await generate(t, 'notes a:text --dry-run'), /create migrations\/V\d+__notes.sql/);
  assert.match(
    await generate(t, 'tickets --add a:text? --dry-run'),
    /change src\/features\/tickets\/schema/,
  );
  for (const [args, reason] of Object.entries({
    'bookmark a:text': /src\/features\/bookmarks/,
    'users a:text': /table users/,
    'tokens a:text': /route \/api\/tokens/,
    '../notes a:text': /no name/,
    'notes a:ref(users)': /no feature with records.*tickets/,
    'scans a:file? --import': /import takes no files/,
    'tickets --add due:date': /rows that exist would have no value/,
    'contacts --add a:text?': /no src.*generated.json/,
  })) {
    const { status, output } = await attempt(t, folder, ...GENERATE, ...args.split(' '));
    assert.equal(status, 1, args);
    assert.match(output, reason);
  }
  const { output } = await attempt(t, folder, 'npm', 'run', 'remove', '--', 'projects');
  assert.match(output, /tickets needs projects.*remove -- projects tickets comments/s);
  assert.equal(git(folder, 'status', '--porcelain'), '');
});

test('a conflict is named, and keeps both sides', async (t) => {
  edit('views/comments/index.hbs', '(not (or _r.query.q', '(not (or _r.query.mine _r.query.q');
  const { status, output } = await attempt(
    t,
    folder,
    ...GENERATE,
    'comments',
    '--add',
    'read:boolean',
  );
  assert.equal(status, 1);
  assert.match(output, /conflict views\/comments\/index.hbs:7/);
  assert.match(read('views/comments/index.hbs'), /<<<<<<<.*query.mine.*=======.*query.read/s);
  git(folder, 'checkout', '.');
  git(folder, 'clean', '-fdq');
});

test('every type, awkward names and pointers in a circle, added around edits', async (t) => {
  await generate(
    t,
    'OrderLine order:integer select:enum(open,in_progress)=open price:decimal=1.50 due_date:date=2030-01-31 link:url mail:email done:boolean ' +
      'date:date? site:url?=a.example group:boolean?=true kind:enum(a,b)? user:integer?=-3 search:string?=it\'s_"so"? body:text? else:decimal? ' +
      'sort:boolean=true tags:tags=a,b name:file? cover_image:file? --import',
  );
  await generate(t, 'people name:string boss:ref(people)? mentor:parent(people)?');
  await generate(
    t,
    'classes main:text? teacher:ref(people) head_of_year:ref(people)? a:member? b:member?',
  );
  await generate(
    t,
    'links from:ref(order-lines) to:parent(contacts) page:ref(bookmarks)? next:ref(links)?',
  );

  edit(
    'src/features/classes/schema.ts',
    'bId: memberId.nullish()',
    "bId: memberId.nullish().describe('Mine')",
  );
  edit('locales/vi/classes.json', '"B"', '"Bê"');
  await generate(t, 'classes --add tags:tags=new --import');
  await generate(t, 'people --add favourite:ref(classes)? --import');
  assert.match(read('src/features/classes/schema.ts'), /describe\('Mine'\),\n {2}tags: Tags/);
  assert.match(read('locales/vi/classes.json'), /"Bê",\n {4}"tags": "Tags"/);
});

test('all of them pass the checks and their own tests', async (t) => {
  await succeed(t, folder, 'npm', 'run', 'check');
  const deeper = ['pointers', 'lists', 'migrations'].map(
    (name) => `test/template/generated/${name}.ts`,
  );
  const specs = own
    .filter((name) => (process.env.WHOLE_SUITE ? !/classes|links/.test(name) : name === 'tickets'))
    .map((name) => `e2e/${name}.spec.ts`);
  const tests = [
    ...own.map((name) => `test/${name}`),
    ...deeper,
    ...WATCHING_TESTS,
    'test/fuzz.test.ts',
  ];
  const command = ['env', 'FUZZ_PATHS=^(/api)?/(order-lines|tickets)', 'npm', 'test', '--'];
  await succeed(t, folder, ...command, ...tests, ...specs, '--project=desktop');
  cpSync('test/template/generated/help-desk.ts', join(folder, 'e2e/help-desk.spec.ts'));
  await succeed(t, folder, ...command, 'e2e/help-desk.spec.ts');
});

test('they show up in OpenAPI, projections, live updates and MCP', async (t) => {
  const { url } = await launchServer(t, ['npm', 'start'], OWN_SHELL, folder);
  const token = await tokenOf(url);
  assert.ok((await call(url, 'GET', '/openapi.json')).body.paths['/api/order-lines/{id}'].patch);

  const events = (
    await fetch(`${url}/api/events`, { headers: { authorization: `Bearer ${token}` } })
  ).body.getReader();
  await events.read();
  const json = {
    jsonrpc: '2.0',
    id: 1,
    method: 'tools/call',
    params: { name: 'add_person', arguments: { name: 'Zoë' } },
  };
  await call(url, 'POST', '/mcp', {
    token,
    json,
    headers: { accept: 'application/json, text/event-stream' },
  });
  assert.match(
    Buffer.from((await events.read()).value).toString(),
    /"collection":"people","action":"created"/,
  );
  await events.cancel();
  assert.deepEqual(
    (await call(url, 'GET', '/api/people?q=zoe&fields=name', { token })).body.items,
    [{ name: 'Zoë' }],
  );
});

test('generated tests and the access test each catch a leak between owners', async (t) => {
  commit();
  edit(
    'src/features/projects/repository.ts',
    /ownedRecord\(.*\)/,
    `({ db, params }) => db.query.first(Project, 'select * from projects where id::text = :id', params)`,
  );
  edit(
    'src/features/comments/repository.ts',
    /return searchPage\(.*?\);/s,
    `return db.query.page(Comment, 'select * from comments', {}, { ...query, ...order });`,
  );
  edit('src/features/tickets/repository.ts', /await requirePointers.*changes\);/, '');
  const tests = ['projects', 'comments', 'tickets', 'access.test.ts'].map((name) => `test/${name}`);
  const { output } = await attempt(t, folder, 'npm', 'test', '--', ...tests);
  for (const failure of [
    /✖ projects belong/,
    /✖ comments belong/,
    /✖ projectId points/,
    /✖ no route finds/,
  ])
    assert.match(output, failure);
  git(folder, 'checkout', '.');
});

test('features that point to each other are removed together', async (t) => {
  const remove = (...names) => attempt(t, folder, 'npm', 'run', 'remove', '--', ...names);
  assert.match((await remove('classes')).output, /people needs classes/);
  assert.equal((await remove(...own)).status, 0);
  assert.doesNotMatch(read('src/app.ts'), /tickets|people/);
});
