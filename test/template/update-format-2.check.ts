import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { tryGit } from '../../scripts/git.ts';
import { call, launchServer, tokenOf } from '../support/processes.ts';
import { scratchFolder } from '../support/stores.ts';
import { freshCopy, git, OWN_SHELL, succeed, WATCHING_TESTS } from './copy.ts';
import { fencesOf, writeFence } from './markdown.ts';

const RELEASE = 'ddd831f';
const skip = tryGit('cat-file', '-e', RELEASE) === null && `git's history lacks ${RELEASE}`;

test(`a clone of ${RELEASE} with a help desk, the tutorial's feature and edits in core is updated, opens its data folder, and adopts its tables`, {
  skip,
}, async (t) => {
  const app = scratchFolder();
  execFileSync('git', ['clone', '-q', '.', app]);
  git(app, 'checkout', '-qB', 'main', RELEASE);
  const read = (path) => readFileSync(join(app, path), 'utf8');
  // The tutorial writes its feature by hand before it first generates one.
  for (const { marks, language, code } of fencesOf(join(app, 'docs/tutorial.md'))) {
    if (marks.file) writeFence(join(app, marks.file), language, code);
    if (code.includes('npm run generate')) break;
  }
  for (const command of read('README.md').match(/^npm run generate .*/gm))
    await succeed(t, app, 'sh', '-c', command);
  // Of these files, the first has stayed, the second has moved, and the third has joined another.
  const edits = {
    'rate-limit.ts': ['core/rate-limit.ts', 'export interface Limit'],
    'tags/schema.ts': ['collections/tags/schema.ts', 'export function joinTags'],
    'web-url.ts': ['core/fields.ts', 'function isWebUrl'],
  };
  for (const [file, [, line]] of Object.entries(edits)) {
    const path = `src/core/${file}`;
    writeFileSync(join(app, path), read(path).replace(line, `// Ours.\n${line}`));
  }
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
  const stored = await myData(async (send) => {
    const { body: project } = await send('POST', '/api/projects', { name: 'Kept', tags: ['old'] });
    const { body: ticket } = await send('POST', '/api/tickets', {
      title: 'Jam',
      projectId: project.id,
    });
    await send('POST', '/api/comments', { ticketId: ticket.id, body: 'Tray 2' });
    await send('PUT', `/api/tickets/${ticket.id}/attachment?name=a.json`, { kept: true });
  });
  assert.ok(stored.tickets[0].attachment);
  assert.equal(stored.projects.length, 1);

  const source = freshCopy({ installed: false });
  const output = await succeed(t, app, 'npm', 'run', 'update', '--', '--from', source);
  assert.match(output, RegExp(`Taking ${RELEASE}.*New in CHANGELOG.md.*STRICT_API`, 's'));
  for (const [file, line] of Object.values(edits))
    assert.ok(read(`src/${file}`).includes(`// Ours.\n${line}`), file);
  await succeed(t, app, 'npm', 'run', 'check');
  const inBrowser = ['e2e/stats.spec.ts', '--project=desktop'];
  const own = ['projects', 'tickets', 'comments'].map((name) => `test/${name}`);
  await succeed(t, app, 'npm', 'test', '--', ...own, ...WATCHING_TESTS, ...inBrowser);
  assert.partialDeepStrictEqual(await myData(), stored);

  const generate = (...args) => succeed(t, app, 'npm', 'run', 'generate', '--', ...args);
  const generated = ['projects', 'tickets', 'comments'].map((name) => {
    const choices = JSON.parse(read(`src/features/${name}/generated.json`));
    return [name, ...choices.fields, ...(choices.import ? ['--import'] : []), '--adopt'];
  });
  git(app, 'add', '--all');
  git(app, 'commit', '-qm', 'Update');
  await succeed(t, app, 'npm', 'run', 'remove', '--', ...generated.map(([name]) => name));
  for (const args of generated) await generate(...args);
  await generate('visits', 'ticket:ref(tickets)', 'at:datetime');
  const adopted = await myData(async (send) => {
    assert.deepEqual((await send('GET', '/api/projects/tags')).body.items, [
      { name: 'old', count: 1 },
    ]);
    assert.equal((await send('GET', '/api/comments?q=jam')).body.items.length, 1);
    assert.equal((await send('GET', stored.tickets[0].attachment.url)).status, 200);
  });
  assert.partialDeepStrictEqual(adopted, stored);
  await succeed(t, app, 'npm', 'run', 'check');
  await succeed(t, app, 'npm', 'test', '--', ...own, 'test/visits');
});
