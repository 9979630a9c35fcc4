import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { featuresIn, withNeeds } from '../../scripts/feature-files.ts';
import { readApp } from '../../scripts/tree.ts';
import { call, launchServer, tokenOf } from '../support/processes.ts';
import { sql, testSettings } from '../support/stores.ts';
import { attempt, freshCopy, git, OWN_SHELL, succeed, WATCHING_TESTS } from './copy.ts';

const template = readApp();
const REMOVABLE = featuresIn(template).filter((name) => name !== 'accounts');
const REMOVE = ['npm', 'run', 'remove', '--', '--unprotect-accounts', '--discard-uncommitted'];
const withDependents = (names) =>
  REMOVABLE.filter((each) => withNeeds(template, [each]).some((need) => names.includes(need)));

const exhaustive = { concurrency: 2, skip: !process.env.WHOLE_SUITE && 'WHOLE_SUITE is not set' };
describe('without one feature', exhaustive, () => {
  for (const name of REMOVABLE) {
    test(name, async (t) => {
      const folder = freshCopy();
      await succeed(t, folder, ...REMOVE, ...withDependents([name]));
      await succeed(t, folder, 'npm', 'run', 'check');
      await succeed(t, folder, 'npm', 'test');
    });
  }
});

test('a clone loses every feature in two steps, passes after each, and gets them back', async (t) => {
  const folder = freshCopy();
  const read = (path) => readFileSync(join(folder, path), 'utf8');
  for (const name of ['accounts', 'nothing', '../core'])
    assert.equal((await attempt(t, folder, ...REMOVE, 'contacts', name)).status, 1);
  assert.equal(git(folder, 'status', '--porcelain'), '');

  const settings = { ...OWN_SHELL, ...(await testSettings()) };
  const before = await launchServer(t, ['npm', 'start'], settings, folder);
  const token = await tokenOf(before.url);
  await before.killAll();

  const half = withDependents(REMOVABLE.filter((_, place) => place % 2 === 0));
  const advice = [await succeed(t, folder, ...REMOVE, ...half)];
  await succeed(t, folder, 'npm', 'run', 'check');
  await succeed(t, folder, 'npm', 'test', '--', ...WATCHING_TESTS);
  advice.push(
    await succeed(t, folder, ...REMOVE, ...REMOVABLE.filter((each) => !half.includes(each))),
  );

  const after = await launchServer(t, ['npm', 'start'], settings, folder);
  assert.equal((await call(after.url, 'GET', '/', { token })).status, 200);
  assert.equal((await call(after.url, 'GET', '/contacts', { token })).status, 404);
  await after.killAll();
  assert.ok((await sql(settings.DATABASE_URL, 'select from contacts')).length > 0);
  assert.doesNotMatch(git(folder, 'ls-files', '--deleted'), /^migrations/m);
  assert.doesNotMatch(
    read('package.json'),
    /modelcontext|websocket|ical|express|aws4fetch|s3rver|otpauth|uqr|simplewebauthn|openid-client|oidc-provider/,
  );
  assert.equal(existsSync(join(folder, 'node_modules/aws4fetch')), false);

  const drops = advice.map((output) => output.split('the new file:')[1] ?? '');
  writeFileSync(join(folder, 'migrations/V10__drop.sql'), drops.join(''));
  await succeed(t, folder, 'npm', 'run', 'check');
  await succeed(t, folder, 'npm', 'test', '--', 'test');

  await succeed(t, folder, 'npm', 'run', 'add', '--', ...REMOVABLE);
  assert.match(git(folder, 'status', '--porcelain'), /^(\?\? migrations\/V1[01]__\w+\.sql\n){2}$/);
});
