import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { call, launchServer, tokenOf } from '../support/processes.ts';
import {
  attempt,
  freshCopy,
  git,
  OWN_SHELL,
  pack,
  succeed,
  WATCHING_TESTS,
  withPackage,
} from './copy.ts';

const read = (...path) => readFileSync(join(...path), 'utf8');
const versionsIn = (folder) =>
  Object.entries(JSON.parse(read(folder, 'package-lock.json')).packages)
    .slice(1)
    .map(([name, { version }]) => `${name} ${version}`);

async function assertRunsResource(t, app) {
  const npm = (...args) => succeed(t, app, 'npm', ...args);
  await npm('run', 'generate', '--', 'notes', 'title:string', 'cost:money(EUR)?', '--import');
  await npm('run', 'check');
  await npm('test', '--', 'test/notes', ...WATCHING_TESTS);
  const { url, killAll } = await launchServer(t, ['npm', 'start'], OWN_SHELL, app);
  const token = await tokenOf(url);
  await call(url, 'POST', '/api/notes', { token, json: { title: 'Rope', cost: '12.5' } });
  assert.match((await call(url, 'GET', '/notes', { token })).text, /Rope.*€12\.50/s);
  await killAll();
}

function assertOwnApp(app, name) {
  assert.equal(JSON.parse(read(app, 'package.json')).name, name);
  assert.equal(JSON.parse(read(app, 'package-lock.json')).packages[''].name, name);
  assert.doesNotMatch(
    ['package.json', '.ci/run', 'README.md', 'docs/testing.md']
      .map((file) => read(app, file))
      .join(),
    /cairn|test:template|\/template/i,
  );
  assert.equal(existsSync(join(app, 'test/template')), false);
}

describe('a new app', { concurrency: 2 }, () => {
  test('from a tarball: it is whole, named, in git, and starts', async (t) => {
    const source = freshCopy({ installed: false });
    const tarball = await pack(t, source);
    const home = await withPackage(t, tarball);
    for (const [names, reason] of [
      ['mcp,nothing', /"nothing" cannot be removed/],
      ['files', /contacts needs files.*--without files,contacts/s],
    ]) {
      // With this Node on PATH, none is installed for it.
      const command = ['env', `PATH=${process.env.PATH}`, 'npx', 'cairn', 'my-app'];
      const { status, output } = await attempt(t, home, ...command, '--without', names);
      assert.match(output, reason);
      assert.deepEqual([status, existsSync(join(home, 'my-app'))], [1, false]);
    }
    const server = await launchServer(t, ['npx', 'cairn', 'my-app'], OWN_SHELL, home);
    const login = await call(server.url, 'POST', '/api/user-login?userName=john&pwd=welcome');
    assert.match(login.headers.get('set-cookie'), /^my-app\d+_session=/);
    assert.match((await call(server.url, 'GET', '/login')).text, /<title>Sign in · my-app/);

    const app = join(home, 'my-app');
    assertOwnApp(app, 'my-app');
    assert.ok(new Set(versionsIn(app)).isSubsetOf(new Set(versionsIn(source))));
    const ownTests = read('test/template/own-tests.txt').match(/^test.*/gm);
    assert.equal(
      git(app, 'ls-files', ':!.template'),
      git(source, 'ls-files', ':!*/template/*', ...ownTests.map((path) => `:!${path}`)),
    );
    assert.equal(JSON.parse(read(app, '.template/origin.json')).from, tarball);
    assert.match((await attempt(t, home, 'npx', 'cairn', 'my-app')).output, /not an empty folder/);

    await succeed(t, home, 'npx', 'cairn', 'bare', '--bare', '--no-start');
    await assertRunsResource(t, join(home, 'bare'));
  });

  test('from a git URL, bare and without more: it has none of that, and passes', async (t) => {
    const home = await withPackage(t, `git+file://${freshCopy({ installed: false })}`);
    const options = ['--bare', '--without', 'teams,mcp', '--no-start'];
    await succeed(t, home, 'npx', 'cairn', 'shop', ...options);
    const app = join(home, 'shop');
    assertOwnApp(app, 'shop');
    assert.doesNotMatch(git(app, 'ls-files'), /bookmarks|contacts|follow.ups|features\/teams|mcp/);
    assert.doesNotMatch(read(app, 'package-lock.json'), /modelcontext|ical\.js/);
    assert.match(JSON.parse(read(app, '.template/origin.json')).from, /^git\+file:/);
    await assertRunsResource(t, app);
  });

  test('from a clone, renamed twice', async (t) => {
    const app = freshCopy();
    assert.equal((await attempt(t, app, 'npm', 'run', 'rename', '--', 'Bad Name')).status, 1);
    await succeed(t, app, 'npm', 'run', 'prepare');
    for (const name of ['app', 'second-name'])
      await succeed(t, app, 'npm', 'run', 'rename', '--', name);
    assertOwnApp(app, 'second-name');
    assert.equal(git(app, 'ls-files', '--others', '--exclude-standard'), '');
  });
});
