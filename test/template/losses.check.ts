import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { attempt, freshCopy, git, succeed } from './copy.ts';

const folder = freshCopy();
const npm = (t, script, ...args) => attempt(t, folder, 'npm', 'run', script, '--', ...args);

test('backups and files of settings are ignored by git, but for the example', () => {
  const secrets = ['.env', '.env.production', 'backup.dump', 'backup/files/a', 'src/.env.local'];
  const ignored = git(folder, 'check-ignore', '--no-index', '.env.example', ...secrets);
  assert.deepEqual(ignored.trim().split('\n'), secrets);
});

test('remove deletes no uncommitted work, and no second factor, without its flag', async (t) => {
  const work = ['src/features/live/draft.ts', 'src/features/live/index.ts'];
  for (const path of work) writeFileSync(join(folder, path), '// Mine.\n', { flag: 'a' });
  const readme = readFileSync(join(folder, 'README.md'), 'utf8');
  writeFileSync(join(folder, 'README.md'), readme.replace('Server-sent events', 'My events'));
  const before = git(folder, 'status', '--porcelain');
  const refused = await npm(t, 'remove', 'live', 'two-factor');
  assert.match(
    refused.output,
    /--discard-uncommitted.*README.md.*draft.ts.*index.ts.*--unprotect-accounts/s,
  );
  assert.deepEqual([refused.status, git(folder, 'status', '--porcelain')], [1, before]);
  assert.equal((await npm(t, 'remove', 'live', '--discard-uncommitted')).status, 0);
  assert.equal(existsSync(join(folder, work[0])), false);
});

test("rename leaves Compose's project, and so its volumes, as they are", async (t) => {
  const compose = () => readFileSync(join(folder, 'docker-compose.yml'), 'utf8');
  const before = compose();
  await succeed(t, folder, process.execPath, 'scripts/rename.ts', 'shop');
  assert.equal(compose(), before);
});
