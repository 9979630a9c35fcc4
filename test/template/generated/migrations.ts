// Runs inside the app that generate.check.ts makes.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MIGRATIONS_FOLDER } from '../../../src/core/db/migrations/run.ts';
import { readScripts } from '../../../src/core/db/migrations/scripts.ts';
import { startApp } from '../../support/app.ts';
import { addExample } from '../../support/examples.ts';
import { sql } from '../../support/stores.ts';

test('added fields can be undone, and old rows get the default', async () => {
  const { config, newUser } = await startApp();
  const user = await newUser();
  const { id } = await addExample(user, '/api/tickets');
  await user.patch(`/api/tickets/${id}`, { priority: 'high' });
  const scripts = readScripts(MIGRATIONS_FOLDER).filter(({ version }) => Number(version) >= 10);
  async function run(kind, pattern) {
    const chosen = scripts.filter((script) => script.kind === kind && pattern.test(script.file));
    for (const script of kind === 'U' ? chosen.toReversed() : chosen)
      await sql(config.DATABASE_URL, script.sql);
  }

  await run('U', /^.13__tickets/);
  await run('V', /^.13__tickets/);
  const { items } = (await user.get('/api/tickets?priority=low')).body;
  assert.partialDeepStrictEqual(items, [{ id, priority: 'low' }]);
  await run('U', /./);
  assert.deepEqual(
    await sql(config.DATABASE_URL, `select from pg_tables where tablename = 'tickets'`),
    [],
  );
});
