import type { ChildProcess } from 'node:child_process';
import { closeSync, existsSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { StartError } from '../../src/core/errors.ts';
import { keptSecret } from '../../src/core/kept-secret.ts';
import { freePort, isAlive, isListening, succeeds, waitUntil } from './system.ts';

export interface Server {
  url: string;
  pid: number;
  stop(): Promise<void>;
}

interface Recipe {
  name: string;
  urlOf(port: number, password: string): string;
  ping(url: string): Promise<unknown>;
  launch(port: number, password: string, log: number): ChildProcess;
}

const State = z.object({ url: z.string(), pid: z.int(), owner: z.int() });
type State = z.output<typeof State>;

/** Starts a private server on loopback, or joins the one that already runs on this data. */
export async function runServer(dataDir: string, recipe: Recipe, port?: number): Promise<Server> {
  const stateFile = join(dataDir, `${recipe.name}.json`);
  const running = await findRunning(stateFile, recipe);
  // Another command runs it, and will stop it.
  if (running && isAlive(running.owner)) return { ...running, stop: async () => {} };

  const { url, pid } =
    running ?? (await launch(dataDir, recipe, stateFile, port ?? (await freePort())));
  writeState(stateFile, url, pid);
  return {
    url,
    pid,
    async stop() {
      if (isAlive(pid)) process.kill(pid, 'SIGINT');
      if (await waitUntil(() => !isAlive(pid), 30)) rmSync(stateFile, { force: true });
    },
  };
}

// Only a server that knows the password is ours: after a crash, pids and ports get reused.
async function findRunning(stateFile: string, { ping }: Recipe): Promise<State | null> {
  if (!existsSync(stateFile)) return null;
  const state = State.safeParse(JSON.parse(readFileSync(stateFile, 'utf8') || 'null')).data;
  if (!state) return null;
  const isGone = async () =>
    !isAlive(state.pid) || !(await isListening(Number(new URL(state.url).port)));
  await waitUntil(async () => (await isGone()) || succeeds(ping(state.url)), 15);
  return (await succeeds(ping(state.url))) ? state : null;
}

async function launch(
  dataDir: string,
  recipe: Recipe,
  stateFile: string,
  port: number,
): Promise<Omit<State, 'owner'>> {
  const password = keptSecret(join(dataDir, `${recipe.name}-password`));
  const url = recipe.urlOf(port, password);
  const logFile = join(dataDir, `${recipe.name}.log`);
  const log = openSync(logFile, 'w', 0o600);
  const child = recipe.launch(port, password, log);
  closeSync(log);
  child.on('error', () => {}).unref();

  const { pid } = child;
  if (pid) {
    writeState(stateFile, url, pid);
    await waitUntil(async () => !isAlive(pid) || succeeds(recipe.ping(url)), 120);
    if (await succeeds(recipe.ping(url))) return { url, pid };
  }
  child.kill();
  const lastLine = readFileSync(logFile, 'utf8').trim().split('\n').at(-1);
  throw new StartError(`The embedded ${recipe.name} did not start (see ${logFile}): ${lastLine}`);
}

function writeState(stateFile: string, url: string, pid: number): void {
  writeFileSync(stateFile, JSON.stringify({ url, pid, owner: process.pid }), { mode: 0o600 });
}
