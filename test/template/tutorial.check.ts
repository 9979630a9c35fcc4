import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort, waitUntil } from '../../scripts/embedded/system.ts';
import { launch, launchServer } from '../support/processes.ts';
import { scratchFolder } from '../support/stores.ts';
import { freshCopy, OWN_SHELL } from './copy.ts';
import { fencesOf, writeFence } from './markdown.ts';

const steps = ['docs/tutorial.md', 'docs/recipes.md'].flatMap((path) => fencesOf(path));

/** Waits until the app has stopped restarting, and has printed that. A view or a text needs no wait. */
async function settle(server, expected) {
  const isCalm = async () => {
    await sleep(700);
    return server.output.match(/^(Running at|Restarting|Waiting)/gm).at(-1) === expected;
  };
  assert.ok(await waitUntil(isCalm, 60), server.output.slice(-3000));
}

/** As Ctrl-C does. */
async function stop(server) {
  server.killAll('SIGINT');
  const late = sleep(45_000, 'late', { ref: false });
  assert.notEqual(await Promise.race([server.closed, late]), 'late', 'Ctrl-C did not end the app');
}

test('the tutorial and the recipes work as they are written', async (t) => {
  const [folder, PORT] = [freshCopy(), String(await freePort())];
  // Carries variables and functions from one block to the next, as a terminal does.
  const state = join(scratchFolder(), 'state');
  writeFileSync(state, '');
  const shell = {
    ...OWN_SHELL,
    PORT,
    // As on a machine that has only Node.
    REDIS_URL: 'none',
    DEMO: undefined,
    PUBLIC_URL: undefined,
    ENCRYPTION_KEY: undefined,
    JWT_SECRET: undefined,
    ADMIN_EMAIL: undefined,
    ADMIN_PASSWORD: undefined,
  };
  let [server, output] = [null, ''];

  for (const { language, marks, code: written } of steps) {
    const code = written.replaceAll('8080', PORT);
    if (marks.file) {
      writeFence(join(folder, marks.file), language, code);
    } else if (marks.server) {
      if (server) await stop(server);
      server = await launchServer(t, code.trim().split(' '), shell, folder);
      output = server.output;
    } else if (language === 'sh' && !marks.untested) {
      await settle(server, marks['while-stopped'] ? 'Waiting' : 'Running at');
      const script = `set -ae; . ${state}\n${code}\n{ export -p; declare -f; } > ${state}`;
      const run = launch(t, ['bash', '-c', script], shell, folder);
      assert.equal(await run.closed, 0, `${code}\n${run.output}`);
      output = run.output;
    } else if (language === 'text') {
      for (const line of code.trim().split('\n'))
        assert.match(output, new RegExp(line.split('…').map(RegExp.escape).join('.*')));
    }
  }
  await stop(server);
});
