import assert from 'node:assert/strict';
import { test } from 'node:test';
import { call, launchServer, tokenOf } from '../support/processes.ts';
import { freshCopy, git, OWN_SHELL, succeed, WATCHING_TESTS } from './copy.ts';

test('one command puts the school into an app, whose tests go through a term, and one takes it out', async (t) => {
  const folder = freshCopy();
  const npm = (...args) => succeed(t, folder, 'npm', ...args);
  await npm('run', 'example', '--', 'school');
  assert.equal(git(folder, 'diff', '--name-only'), 'src/app.ts\n');
  await npm('run', 'check');
  const inBrowser = ['e2e/school.spec.ts', '--project=desktop'];
  await npm(
    'test',
    '--',
    'test/school',
    'test/teams/access.test.ts',
    ...WATCHING_TESTS,
    ...inBrowser,
  );

  const server = await launchServer(t, ['npm', 'start'], OWN_SHELL, folder);
  const token = await tokenOf(server.url);
  const { body } = await call(server.url, 'GET', '/t/hill-walkers/api/invoices/totals?sum=total', {
    token,
  });
  assert.deepEqual(body.items, [{ key: null, count: 9, sum: '877.50' }]);
  await server.killAll('SIGINT');

  assert.match(
    await npm('run', 'remove', '--', 'school', '--discard-uncommitted'),
    /drop table if exists "invoice_lines"/,
  );
  assert.match(git(folder, 'status', '--porcelain'), /^(\?\? migrations\/.*\n){2}$/);
});
