import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { tryGit } from '../../scripts/git.ts';
import { call, launchServer, tokenOf } from '../support/processes.ts';
import { scratchFolder } from '../support/stores.ts';
import { freshCopy, git, OWN_SHELL, succeed, WATCHING_TESTS } from './copy.ts';

const RELEASE = 'ddd831f';
const skip = tryGit('cat-file', '-e', RELEASE) === null && `git's history lacks ${RELEASE}`;

test(`a clone of ${RELEASE} with a help desk is updated, and opens its data folder`, {
  skip,
}, async (t) => {
  const app = scratchFolder();
  execFileSync('git', ['clone', '-q', '.', app]);
  git(app, 'checkout', '-qB', 'main', RELEASE);
  const read = (path) => readFileSync(join(app, path), 'utf8');
  for (const command of read('README.md').match(/^npm run generate .*/gm))
    await succeed(t, app, 'sh', '-c', command);
  appendFileSync(join(app, 'src/core/rate-limit.ts'), '\n// Ours.\n');
  git(app, 'add', '--all');
  git(app, 'commit', '-qm', 'Help desk');

  let token = null;
  async function myData(before = async () => {}) {
    const server = await launchServer(t, ['npm', 'start'], OWN_SHELL, app);
    token ??= await tokenOf(server.url);
    const send = (method, path, json) => call(server.url, method, path, { token, json });
    await before(send);
    const { accountActivity, ...data } = (await send('GET', '/api/account/export')).body;
    await server.killAll('SIGINT');
    await server.closed;
    return data;
  }
  const stored = await myData((send) => send('POST', '/api/projects', { name: 'Kept' }));
  assert.equal(stored.projects.length, 1);

  const source = freshCopy({ installed: false });
  const output = await succeed(t, app, 'npm', 'run', 'update', '--', '--from', source);
  assert.match(output, RegExp(`Taking ${RELEASE}.*New in CHANGELOG.md.*STRICT_API`, 's'));
  assert.match(read('src/core/rate-limit.ts'), /\/\/ Ours\./);
  await succeed(t, app, 'npm', 'run', 'check');
  const own = ['projects', 'tickets', 'comments'].map((name) => `test/${name}`);
  await succeed(t, app, 'npm', 'test', '--', ...own, ...WATCHING_TESTS);
  assert.deepEqual(await myData(), stored);
});
