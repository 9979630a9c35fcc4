import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startApp } from '../support/app.ts';
import { scratchFolder, sql } from '../support/stores.ts';
import { codeOf, enrolled, KEY, tryCode } from './support.ts';

async function enrolledInDemo() {
  const demo = await startApp({ DATA_DIR: scratchFolder() });
  const { DATABASE_URL, DATA_DIR } = demo.config;
  const leave = (more) => startApp({ DEMO: 'false', DATABASE_URL, DATA_DIR, ...more });
  return { user: await enrolled(demo), leave, DATABASE_URL };
}

test('a second factor of the demo works after it, with a new key or none', async () => {
  for (const key of [{}, KEY]) {
    const { user, leave, DATABASE_URL } = await enrolledInDemo();
    // As format 2 stored it.
    await sql(DATABASE_URL, 'update two_factors set has_demo_key = null');
    const live = await leave(key);
    assert.equal((await tryCode(live, user)).body.code, 'second_factor_required');
    // Once it has the new key, it no longer needs the demo's folder.
    const there = key === KEY ? await leave({ ...KEY, DATA_DIR: scratchFolder() }) : live;
    assert.equal((await tryCode(there, user, codeOf(user.secret, 1))).status, 200);
  }
});

test("where the demo's key was left behind, the factor ends and the start says so", async (t) => {
  const { user, leave } = await enrolledInDemo();
  const warn = t.mock.method(console, 'warn', () => {});
  const live = await leave({ ...KEY, DATA_DIR: scratchFolder() });
  assert.match(warn.mock.calls[0].arguments[0], RegExp(`${user.username} has ended`));
  assert.equal((await tryCode(live, user)).status, 200);
});
