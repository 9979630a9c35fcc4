import assert from 'node:assert/strict';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { register } from '../../scripts/generate/create.ts';
import { fieldsOf, parseSpecs } from '../../scripts/generate/specs.ts';
import { features } from '../../src/app.ts';
import { tableOf } from '../../src/resources/table.ts';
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

const own = [
  'projects',
  'tickets',
  'comments',
  'order-lines',
  'people',
  'classes',
  'links',
  'skus',
  'leaves',
  'excuses',
];

test('a bad field is refused with its reason', async () => {
  for (const [specs, reason] of Object.entries({
    'a:float': /Use decimal, or money/,
    'a:strng': /Did you mean "string"/,
    'a:text(x)': /as in a:text/,
    'a:enum()': /as in a:enum\(draft,sent\)/,
    'a:enum(b,b)': /distinct values/,
    'a:money(EURO)': /ISO 4217/,
    '2fa:boolean': /begins with a digit/,
    'created_at:date': /reserved/,
    'owner:member?': /reserved/,
    'a:text A:text': /twice/,
    'a:ref(contacts) a_id:text': /twice/,
    'a:parent(notes)': /must be optional/,
    'a:ref(users)': /no feature with records.*contacts/,
    'a:ref(contacts)=1': /no default/,
    'a:serial?': /cannot be optional/,
    'edit:file?': /is taken/,
    'labels:tags': /must be named tags/,
    'a:enum(b,c)=d': /not of its type/,
    'a:integer=1.5': /not of its type/,
    'a:date=2023-02-29': /not of its type/,
    'a:boolean=maybe': /not of its type/,
    'a:string=': /not of its type/,
    'a:url=javascript:1': /not of its type/,
  })) {
    const parsed = parseSpecs(specs.split(' '), { slug: 'notes', features: [], taken: [] });
    const declared = parsed.then((all) =>
      register(tableOf('notes', { fields: fieldsOf(all) }, ''), features),
    );
    await assert.rejects(declared, reason, specs);
  }
});

test("the README's commands make a help desk of short declarations, and change only the list of features", async (t) => {
  for (const command of read('README.md').match(
    /^npm run generate -- (projects|tickets|comments) .*/gm,
  )) {
    const output = await succeed(t, folder, 'sh', '-c', command);
    assert.ok(output.match(/^ {2}create /gm).length <= 10, output);
  }
  assert.equal(git(folder, 'diff', '--name-only'), 'src/app.ts\n');
  const source = ['index', 'resource'].map((file) => read(`src/features/tickets/${file}.ts`));
  assert.ok(source.join('').split('\n').length < 40);
  commit();
});

test('a dry run, a clash or a refusal writes nothing', async (t) => {
  assert.match(await generate(t, 'notes a:text --dry-run'), /create migrations\/V\d+__notes.sql/);
  assert.match(
    await generate(t, 'tickets --add a:text? --dry-run'),
    /change src\/features\/tickets\/resource/,
  );
  for (const [args, reason] of Object.entries({
    'bookmark a:text': /src\/features\/bookmarks/,
    'users a:text': /table users/,
    'tokens a:text': /route \/api\/tokens/,
    '../notes a:text': /no name/,
    't a:text --singular t': /prefix \/t/,
    'notes a:text --adopt': /no migration makes a table notes/,
    'notes a:ref(users)': /no feature with records.*tickets/,
    'tickets --add due:date': /Give it a default/,
    'contacts --add a:text?': /written by hand/,
  })) {
    const { status, output } = await attempt(t, folder, ...GENERATE, ...args.split(' '));
    assert.equal(status, 1, args);
    assert.match(output, reason);
  }
  const { output } = await attempt(t, folder, 'npm', 'run', 'remove', '--', 'projects');
  assert.match(output, /tickets needs projects.*remove -- projects tickets comments/s);
  assert.equal(git(folder, 'status', '--porcelain'), '');
});

test('a misspelt field is a short error of tsc, and a start that is ahead says what to run', async (t) => {
  const path = 'src/features/projects/resource.ts';
  edit(path, 'import: true,', `columns: ['nme'],\n  sorts: ['nme'],`);
  edit(
    path,
    /$/,
    `\nexport const add = (context: never) => Projects.create(context, { nme: 'A' });\n`,
  );
  const errors = (await attempt(t, folder, 'npx', 'tsc')).output.trim().split('\n');
  assert.equal(errors.length, 3, errors.join('\n'));
  for (const error of errors) assert.ok(/nme/.test(error) && error.length < 300, error);
  git(folder, 'checkout', '.');

  edit(path, 'import: true,', `sorts: ['name'],`);
  const { status, output } = await attempt(t, folder, 'npm', 'start');
  assert.deepEqual(
    [status, /projects\/resource.ts.*Run: npm run db -- diff/.test(output)],
    [1, true],
  );
  git(folder, 'checkout', '.');
});

test('a rename takes the data and the translations along, and is never guessed', async (t) => {
  const db = (...args) => attempt(t, folder, 'npm', 'run', 'db', '--', ...args);
  const inConsole = (script) =>
    succeed(t, folder, 'sh', '-c', `echo "${script}" | npm run -s console`);
  assert.match((await db('diff')).output, /have all that is declared/);
  assert.equal((await db('seed')).status, 0);
  writeFileSync(join(folder, 'locales/vi/tickets.json'), '{ "fields": { "title": "Tiêu đề" } }');
  edit('src/features/tickets/resource.ts', /title:(.*)'open'(.*)'open'/s, "subject:$1'new'$2'new'");
  commit();
  assert.match(
    (await db('diff')).output,
    /--rename tickets.title:subject.*--rename tickets.status.open:new/s,
  );
  assert.equal(git(folder, 'status', '--porcelain'), '');

  await db('diff', '--rename', 'tickets.title:subject', '--rename', 'tickets.status.open:new');
  assert.match(read('locales/vi/tickets.json'), /"subject": "Tiêu đề"/);
  assert.match(read('locales/en/tickets.json'), /"subject": "Subject".*"new": "New"/s);
  const output =
    await inConsole(`const { id } = await db.prisma.user.findFirst({ where: { username: 'john' } });
    console.log((await Tickets.list(asSystem(services, id), { q: 'title 11' })).items)`);
  assert.match(output, /subject: 'Title 11'.*status: 'new'/s);

  assert.equal((await db('undo')).status, 0);
  git(folder, 'clean', '-fdq');
  git(folder, 'reset', '-q', '--hard', 'HEAD^');
  assert.equal((await db('reset')).status, 0);
  assert.match(
    await inConsole('console.log(await db.prisma.ticket.count(), await db.prisma.user.count())'),
    /^0 3$/m,
  );
  const live = await attempt(
    t,
    folder,
    'env',
    'DEMO=false',
    'PUBLIC_URL=https://example.com',
    `JWT_SECRET=${'x'.repeat(40)}`,
    'npm',
    'run',
    'db',
    '--',
    'reset',
  );
  assert.match(live.output, /only for a database in demo mode/);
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
    'src/features/classes/resource.ts',
    'bId: field.member(),',
    'bId: field.member(), // Mine }',
  );
  await generate(t, 'classes --add tags:tags=new --import');
  await generate(t, 'people --add favourite:ref(classes)? --import');
  assert.match(read('src/features/classes/resource.ts'), /Mine \}\n {4}tags: field.tags/);
  assert.match(
    await generate(
      t,
      'skus code:string:unique number:serial cost:money(usd) at:datetime --history',
    ),
    /called "sku"/,
  );
  await generate(t, 'leaves sku:ref(skus) --team-only --singular leaf');
  await generate(t, 'leaves --add days:integer=1');
  await generate(t, 'excuses leaf:parent(leaves) body:text');
  await generate(t, 'tickets --views');
});

test('all of them pass the checks and their own tests', async (t) => {
  await succeed(t, folder, 'npm', 'run', 'check');
  const deeper = ['pointers', 'lists', 'migrations'].map(
    (name) => `test/template/generated/${name}.ts`,
  );
  const tests = [
    ...own.map((name) => `test/${name}`),
    ...deeper,
    ...WATCHING_TESTS,
    'test/fuzz.test.ts',
  ];
  const command = ['env', 'FUZZ_PATHS=^(/api)?/(order-lines|tickets)', 'npm', 'test', '--'];
  await succeed(t, folder, ...command, ...tests);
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

test('features that point to each other are removed together', async (t) => {
  commit();
  const remove = (...names) => attempt(t, folder, 'npm', 'run', 'remove', '--', ...names);
  assert.match((await remove('classes')).output, /people needs classes/);
  assert.equal((await remove(...own)).status, 0);
  assert.doesNotMatch(read('src/app.ts'), /tickets|people/);
});
