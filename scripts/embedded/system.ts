import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const isRoot: boolean = process.getuid?.() === 0;

export const foldersOnPath = (): string[] => (process.env.PATH ?? '').split(delimiter);

export function findOnPath(...names: string[]): string | undefined {
  const folders = foldersOnPath();
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const address = server.address();
  await once(server.close(), 'close');
  if (address instanceof Object) return address.port;
  throw new Error('The system gave no port');
}

export async function isListening(port: number): Promise<boolean> {
  const socket = connect(port, '127.0.0.1');
  const listening = await succeeds(once(socket, 'connect'));
  socket.destroy();
  return listening;
}

export function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    // In a container without an init process, the dead stay listed as zombies.
    return !existsSync('/proc/self') || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

export function succeeds(attempt: Promise<unknown>): Promise<boolean> {
  return attempt.then(
    () => true,
    () => false,
  );
}

/** False if `condition` has not come true in time. */
export async function waitUntil(
  condition: () => boolean | Promise<boolean>,
  seconds: number,
): Promise<boolean> {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(50)) {
    if (await condition()) return true;
  }
  return false;
}
