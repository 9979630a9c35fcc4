import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { tryGit } from '../../scripts/git.ts';
import { call, launchServer, tokenOf } from '../support/processes.ts';
import { scratchFolder, sql, testSettings } from '../support/stores.ts';
import { attempt, freshCopy, git, OWN_SHELL, pack, succeed, withPackage } from './copy.ts';

const RELEASE = '6f9f31f';
const skip = tryGit('cat-file', '-e', RELEASE) === null && `git's history lacks ${RELEASE}`;

describe('an app from the last release', { skip }, async () => {
  const home = scratchFolder();
  const app = join(home, 'desk');
  const read = (path, folder = app) => readFileSync(join(folder, path), 'utf8');
  const run = (t, ...args) => succeed(t, app, 'npm', 'run', args[0], '--', ...args.slice(1));
  const changes = () => git(app, 'status', '--porcelain');
  const commit = () => [git(app, 'add', '--all'), git(app, 'commit', '-qm', 'Work')];
  function edit(path, old, wanted, folder = app) {
    assert.ok(read(path, folder).includes(old), `${path} should have ${old}`);
    writeFileSync(join(folder, path), read(path, folder).replace(old, wanted));
  }

  const settings = { ...OWN_SHELL, ...(await testSettings()) };
  async function whileRunning(t, work) {
    const server = await launchServer(t, ['npm', 'start'], settings, app);
    const token = await tokenOf(server.url);
    await work(async (method, path, json) => {
      const reply = await call(server.url, method, path, { token, json });
      assert.ok(reply.status < 300, `${path}: ${reply.text}`);
      return reply.body;
    });
    await server.killAll();
  }

  const EDITS = [
    ['src/core/http/pipeline.ts', '\nexport ', '\n// Ours.\nexport '],
    ['locales/vi/core.json', '"save": "Lưu"', '"save": "Lưu lại"'],
    ['README.md', '| `npm run routes`', '| `npm run hello` | Greets |\n| `npm run routes`'],
    ['test/access.test.ts', "  'POST /api/user-logoff',\n", "$&  'GET /about',\n"],
    ['package.json', '    "format"', '    "hello": "echo hello",\n    "format"'],
  ];
  const stored = {};
  const source = freshCopy({ installed: false });

  test('is made, given a feature, rid of two, edited and filled', async (t) => {
    const old = scratchFolder();
    execFileSync('sh', ['-c', `git archive ${RELEASE} | tar -x -C ${old}`]);
    await succeed(t, old, 'node', 'scripts/template/prepare.js');
    const author = ['AUTHOR', 'COMMITTER'].flatMap((who) => [
      `GIT_${who}_NAME=Test`,
      `GIT_${who}_EMAIL=test@example.com`,
    ]);
    const create = join(old, 'scripts/template/create.js');
    await succeed(t, home, 'env', ...author, 'node', create, 'desk', '--no-start');

    await run(t, 'generate', 'notes', 'title:string', 'due:date?');
    const advice = await run(t, 'remove', 'bookmarks', 'mcp');
    writeFileSync(join(app, 'migrations/V11__drop.sql'), advice.split('the new file:')[1]);
    for (const each of EDITS) edit(...each);
    const stop = "export { stopSignal } from '../src/core/stop-signal.ts';\n";
    writeFileSync(join(app, 'scripts/own.ts'), stop);
    writeFileSync(join(app, '.env'), 'LOG_LEVEL=warn\n');
    await succeed(t, app, 'npm', 'install', '--package-lock-only', '--no-audit', 'ms@2.1.3');

    await whileRunning(t, async (send) => {
      stored.notes = await send('POST', '/api/notes', { title: 'Buy rope', due: '2026-01-15' });
      stored.contacts = await send('POST', '/api/contacts', { firstName: 'Ân', tags: ['kept'] });
    });
  });

  test('is updated with no conflict, once its work is committed', async (t) => {
    const command = join(await withPackage(t, await pack(t, source)), 'node_modules/.bin/cairn');
    const before = changes();
    const refusal = await attempt(t, app, command, '--update');
    assert.match(refusal.output, /uncommitted/);
    assert.deepEqual([refusal.status, changes()], [1, before]);

    commit();
    const head = git(app, 'rev-parse', 'HEAD');
    const output = await succeed(t, app, command, '--update');
    assert.match(output, /came along.*\n {2}files\n.*npm run add -- teams/s);
    assert.equal(git(app, 'rev-parse', 'HEAD'), head);
    assert.equal(git(app, 'diff', '--name-only', '--', 'migrations'), '');
    assert.doesNotMatch(
      changes(),
      /bookmarks|mcp|features\/teams|(views|test)\/notes|\/template\//,
    );

    assert.match(read('src/core/server/pipeline.ts'), /\/\/ Ours\./);
    assert.match(read('scripts/own.ts'), /core\/server\/shutdown/);
    assert.match(read('locales/vi/core.json'), /"app_name": "desk".*Lưu lại/s);
    assert.match(read('README.md'), /^# desk.*Greets/s);
    assert.match(read('test/access.test.ts'), /GET \/about/);
    assert.match(read('package.json'), /"name": "desk".*"hello".*"ms"/s);
    assert.equal(read('.env'), 'LOG_LEVEL=warn\n');
    const [ours, tested] = [app, source].map((each) => JSON.parse(read('package-lock.json', each)));
    for (const [path, { version }] of Object.entries(ours.packages))
      assert.equal(version, tested.packages[path]?.version ?? version, path);

    commit();
    assert.match(await run(t, 'update'), /up to date/);
    assert.equal(changes(), '');
    await whileRunning(t, (send) => send('GET', '/api/notes'));
  });

  test('gains a new feature and one whose table it dropped, with its data whole', async (t) => {
    await run(t, 'add', 'teams', 'bookmarks');
    await whileRunning(t, async (send) => {
      for (const [name, record] of Object.entries(stored)) {
        const now = await send('GET', `/api/${name}/${record.id}`);
        assert.deepEqual({ ...now, ...record }, now);
      }
      assert.equal((await send('GET', '/api/contacts?tag=kept&q=an')).items.length, 1);
      await send('POST', '/api/teams', { name: 'Acme', slug: 'acme' });
      await send('POST', '/t/acme/api/bookmarks', {
        url: 'a.example',
        title: 'Zebra',
        tags: ['x'],
      });
      assert.equal((await send('GET', '/t/acme/api/bookmarks?tag=x&q=ze')).items.length, 1);
    });
    await sql(settings.DATABASE_URL, `select 'bookmarks_by_pairs'::regclass`);

    await run(t, 'check');
    // These begin with an empty database, where the app's drop comes after the template's migrations.
    const tests = [
      'test/notes',
      'test/structure.test.ts',
      'test/texts.test.ts',
      'test/access.test.ts',
    ];
    await succeed(t, app, 'npm', 'test', '--', ...tests);
    commit();
  });

  test("adopts its old feature's table with its data, and generates a resource", async (t) => {
    await run(t, 'remove', 'notes');
    await run(t, 'generate', 'notes', 'title:string', 'due:date?', '--adopt');
    await run(t, 'generate', 'replies', 'note:parent(notes)', 'body:text');
    await whileRunning(t, async (send) => {
      assert.partialDeepStrictEqual((await send('GET', '/api/notes?q=rope')).items, [stored.notes]);
      await send('POST', '/api/replies', { noteId: stored.notes.id, body: 'Bought' });
    });
    await run(t, 'check');
    await succeed(t, app, 'npm', 'test', '--', 'test/notes', 'test/replies');
    commit();
  });

  test('is left as it was by a failure, and keeps both sides of a conflict', async (t) => {
    const update = (...args) =>
      attempt(t, app, 'npm', 'run', 'update', '--', '--from', source, ...args);
    edit('locales/vi/core.json', '"save": "Lưu"', '"save": "Ghi"', source);
    rmSync(join(source, 'LICENSE'));
    edit('package.json', '"dependencies": {', '$&"absent": "file:absent.tgz",', source);
    assert.deepEqual([(await update()).status, changes()], [1, '']);

    git(source, 'checkout', 'package.json');
    const { status, output } = await update();
    assert.equal(status, 2, output);
    assert.match(output, /conflict locales\/vi\/core.json/);
    assert.match(read('locales/vi/core.json'), /<{7} yours\n.*Lưu lại.*\n={7}\n.*Ghi.*\n>{7}/);
    assert.equal(existsSync(join(app, 'LICENSE')), false);
  });
});
