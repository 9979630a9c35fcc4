import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from '@playwright/test';

/** For a test that needs other settings than the shared server has. Returns the way to stop it. */
export async function startOwnServer(site, settings = {}) {
  test.skip(Boolean(process.env.E2E_URL), 'it needs a server with settings of its own');
  const own = { PORT: new URL(site).port, PUBLIC_URL: site, ...settings };
  const server = spawn(process.execPath, ['e2e/support/server.ts'], {
    env: { ...process.env, TEST_SETTINGS: JSON.stringify(own) },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const stop = () => server.kill() && once(server, 'exit');
  const status = () =>
    fetch(`${site}/health/ready`).then(
      (reply) => reply.status,
      () => 0,
    );
  try {
    await expect.poll(status, { timeout: 60_000 }).toBe(200);
  } catch (error) {
    await stop();
    throw error;
  }
  return stop;
}
