// Updates on a template of a few files. update.check.ts walks through a real one.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { test } from 'node:test';
import { writeFiles } from '../../scripts/write-files.ts';
import { scratchFolder } from '../support/stores.ts';
import { attempt, git } from './copy.ts';

const json = (value) => `${JSON.stringify(value, null, 2)}\n`;
const files = ['locales', 'migrations', 'prisma', 'scripts', 'src'];
const feature = (name, needs = []) => ({
  [`src/features/${name}/index.ts`]: `export const ${name} = { needs: ${JSON.stringify(needs)} };\n`,
});
const OLD = {
  'package.json': json({ name: 'cairn', version: '1.0.0', files }),
  '.gitignore': 'ignored.txt\n',
  'scripts/template/create.js': '',
  'src/app.ts': 'export const features: Feature[] = [\n];\n',
  'src/text.txt': 'one\ntwo\nthree\nfour\n',
  'locales/en/core.json': json({ old: 'Old' }),
  'migrations/V1__accounts.sql': 'create table users ();',
  ...feature('accounts'),
  ...feature('cards'),
};
const NEW = {
  ...OLD,
  'src/text.txt': 'one\ntwo\nthree\nFOUR\n',
  'locales/en/core.json': json({ fresh: 'Fresh' }),
  'migrations/V9.1__owners.sql': 'create table owners ();',
  'migrations/V9.2__teams.sql': 'create table teams ();',
  'prisma/files.prisma': 'model Upload {\n}\n',
  ...feature('cards', ['files']),
  ...feature('files'),
  ...feature('teams'),
};

/** An app with a commit for each of these sets of files. */
function appOf(...commits) {
  const folder = scratchFolder();
  git(folder, 'init', '-q');
  const commit = (written = {}) => {
    writeFiles(written, folder);
    git(folder, 'add', '--all');
    git(folder, 'commit', '-qm', 'Work', '--allow-empty');
  };
  commits.forEach(commit);
  async function update(t, wanted, options = {}) {
    const template = scratchFolder();
    writeFiles(wanted, template);
    const main = [resolve('scripts/template/main.ts'), JSON.stringify({ template, ...options })];
    return attempt(t, folder, process.execPath, ...main);
  }
  async function isRefused(t, wanted, reason) {
    const before = git(folder, 'status', '--porcelain');
    const { status, output } = await update(t, wanted);
    assert.match(output, reason);
    assert.deepEqual([status, git(folder, 'status', '--porcelain')], [1, before]);
  }
  const read = (path) => existsSync(join(folder, path)) && readFileSync(join(folder, path), 'utf8');
  return { folder, commit, update, isRefused, read };
}

test("a clone's own commits are not taken for the template's", async (t) => {
  const app = appOf(
    { ...OLD, 'src/text.txt': 'older\n' },
    { ...OLD, 'src/later.txt': 'a' },
    { 'src/text.txt': 'ONE\ntwo\nthree\nfour\n', 'locales/de/core.json': json({ old: 'Alt' }) },
  );
  const { status, output } = await app.update(t, { ...NEW, 'src/later.txt': 'a' });
  assert.equal(status, 0, output);
  assert.equal(app.read('src/text.txt'), 'ONE\ntwo\nthree\nFOUR\n');
  assert.match(output, /de\/core.json lacks fresh\n.*de\/core.json no longer needs old/);
  assert.deepEqual(
    ['V9.1__owners', 'V9.2__teams'].map((name) => Boolean(app.read(`migrations/${name}.sql`))),
    [true, false],
  );
});

test('after a cherry-pick onto own edits, the base is in doubt', async (t) => {
  const picked = { 'src/later.txt': 'a' };
  const app = appOf(OLD, { 'src/text.txt': 'ONE\ntwo\nthree\nfour\n' }, picked);
  const base = git(app.folder, 'rev-parse', 'HEAD~2').trim();
  const hint = RegExp(`may hold edits of your own.*--base ${base.slice(0, 10)}`, 's');
  await app.isRefused(t, { ...NEW, ...picked }, hint);
  const recorded = { 'package.json': packed('1.0.0'), '.packed/commits': base };
  await app.isRefused(t, { ...NEW, ...picked, ...recorded }, hint);
  assert.equal((await app.update(t, { ...NEW, ...picked }, { base })).status, 0);
  assert.equal(app.read('src/text.txt'), 'ONE\ntwo\nthree\nFOUR\n');
});

test('the entries of the changelog that are new to the app are printed', async (t) => {
  const manifest = json({ name: 'cairn', version: '1.0.0', files: [...files, 'CHANGELOG.md'] });
  const withLog = (entries) => ({
    'package.json': manifest,
    'CHANGELOG.md': `# Log\n\n${entries}`,
  });
  const seen = '## Seen\n\nOld step.\n';
  const app = appOf({ ...OLD, ...withLog(seen) });
  const { output } = await app.update(t, {
    ...NEW,
    ...withLog(`## Fresh\n\nNew step.\n\n${seen}`),
  });
  assert.match(output, /## Fresh\n {2}New step\./);
  assert.doesNotMatch(output, /Old step/);
});

test("names of the app's own are never taken", async (t) => {
  for (const [own, reason] of [
    [feature('files', ['accounts']), /the feature "files"/],
    [{ 'migrations/V10__a.sql': 'create table "owners" ();' }, /the table "owners", in V10__a.sql/],
    [{ 'migrations/V9.1__mine.sql': '' }, /the version of V9.1__mine.sql/],
    [{ 'prisma/a.prisma': 'model Upload {\n}\n' }, /the Prisma model "Upload"/],
  ])
    await appOf(OLD, own).isRefused(t, NEW, reason);

  const own = { 'src/features/teams/index.ts': 'mine' };
  const app = appOf(OLD, own);
  assert.match((await app.update(t, NEW)).output, /teams, but a feature of your own has that name/);
  app.commit();
  assert.equal((await app.update(t, { ...NEW, ...feature('teams', ['cards']) })).status, 0);
  assert.equal(app.read('src/features/teams/index.ts'), 'mine');
});

test('an older template, untracked work and an ignored file in the way are refused', async (t) => {
  const app = appOf(OLD);
  await app.update(t, { ...NEW, '.packed/date': '2026-02-01', 'package.json': packed('1.0.0') });
  app.commit();
  const changed = { ...NEW, 'src/ignored.txt': 'new' };
  await app.isRefused(t, OLD, /older.*lacks V9.1/);
  await app.isRefused(t, { ...changed, 'package.json': packed('0.9.0') }, /older.*version 0.9.0/);
  const earlier = { '.packed/date': '2026-01-01', 'package.json': packed('1.0.0') };
  await app.isRefused(t, { ...changed, ...earlier }, /older.*from 2026-01-01/);

  writeFiles({ 'src/ignored.txt': 'mine' }, app.folder);
  await app.isRefused(t, changed, /src\/ignored.txt, a link or an ignored file, is in the way/);
  writeFiles({ untracked: '' }, app.folder);
  await app.isRefused(t, changed, /untracked\n.*uncommitted/);
});

const packed = (version) => json({ name: 'cairn', version, files: [...files, '.packed'] });

test('a migration that is there is neither edited nor deleted', async (t) => {
  const app = appOf({ ...OLD, 'migrations/V2__a.sql': 'two' });
  const wanted = { ...NEW, 'migrations/V1__accounts.sql': 'edited' };
  assert.equal((await app.update(t, wanted, { 'allow-older': true })).status, 0);
  assert.equal(git(app.folder, 'diff', '--name-only', '--', 'migrations'), '');
});

test("a first commit of someone's own is the template only if they say so", async (t) => {
  const manifest = json({ name: 'shop', version: '1.0.0', private: true });
  const { 'scripts/template/create.js': _, ...renamed } = OLD;
  const app = appOf({ ...renamed, 'package.json': manifest });
  await app.isRefused(t, NEW, /no commit here is known.*--base \w+/s);
  assert.equal((await app.update(t, NEW, { base: 'HEAD' })).status, 0);
  assert.equal(app.read('package.json'), manifest);
});
