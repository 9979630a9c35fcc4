import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Environment } from '../src/config.ts';
import { stopSignal } from '../src/core/server/shutdown.ts';

/** Runs a command in this terminal, passes a stop signal on to it, and says whether it succeeded. */
export async function run(
  command: string,
  args: string[],
  env: Environment = {},
): Promise<boolean> {
  const child = spawn(command, args, { env: { ...process.env, ...env }, stdio: 'inherit' });
  stopSignal().then(() => child.kill());
  const [status] = await once(child, 'exit');
  return status === 0;
}
