import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort, waitUntil } from '../../scripts/embedded/system.ts';
import { launch, launchServer } from '../support/processes.ts';
import { needsRedis, scratchFolder } from '../support/stores.ts';
import { freshCopy, OWN_SHELL } from './copy.ts';
import { fencesOf, writeFence } from './markdown.ts';

const steps = fencesOf('docs/tutorial.md').flatMap((fence) =>
  fence.marks['after-recipes'] ? [...fencesOf('docs/recipes.md'), fence] : fence,
);

/** Waits until the app has stopped restarting. A view or a text needs no wait. */
async function settle(server) {
  const isCalm = async () => {
    await sleep(700);
    return server.output.match(/^(Running at|Restarting|Waiting)/gm).at(-1) === 'Running at';
  };
  assert.ok(await waitUntil(isCalm, 60), server.output.slice(-3000));
}

test('the tutorial and the recipes work as they are written', needsRedis, async (t) => {
  const [folder, PORT] = [freshCopy(), String(await freePort())];
  // Carries variables and functions from one block to the next, as a terminal does.
  const state = join(scratchFolder(), 'state');
  writeFileSync(state, '');
  const shell = {
    ...OWN_SHELL,
    PORT,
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
      await server?.killAll('SIGINT');
      await server?.closed;
      server = await launchServer(t, code.trim().split(' '), shell, folder);
      output = server.output;
    } else if (language === 'sh' && !marks.untested) {
      await settle(server);
      const script = `set -ae; . ${state}\n${code}\n{ export -p; declare -f; } > ${state}`;
      const run = launch(t, ['bash', '-c', script], shell, folder);
      assert.equal(await run.closed, 0, `${code}\n${run.output}`);
      output = run.output;
    } else if (language === 'text') {
      for (const line of code.trim().split('\n'))
        assert.match(output, new RegExp(line.split('…').map(RegExp.escape).join('.*')));
    }
  }
  await server.killAll('SIGINT');
});
