import { closeSync, existsSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { StartError } from '../../src/core/errors.ts';
import { keptSecret } from '../../src/core/secrets.ts';
import { withLock } from './lock.ts';
import { freePort, isAlive, isListening, succeeds, waitUntil } from './system.ts';
import { type Command, hasUsers, holdOpen, spawnShared } from './users.ts';

export interface Server {
  url: string;
  pid: number;
  /** What the paths of its data, state and log begin with. */
  files: string;
  /** Lets go of the server, which ends unless another command still uses it. */
  stop(): Promise<void>;
}

interface Recipe {
  name: string;
  urlOf(port: number, password: string): string;
  /** Whether the server at `url` works on this folder, and not on its original. Rejects until it answers. */
  runsHere(url: string): Promise<boolean>;
  /** Readies the folder. `lastPid` once served it or its original, and does not serve it now. */
  prepare(port: number, password: string, lastPid?: number): Command | Promise<Command>;
}

const State = z.object({
  url: z.string(),
  pid: z.int(),
  owner: z.int(),
  pipe: z.string().optional(),
});
type State = z.output<typeof State>;

/** Starts a private server on loopback, or joins the one that already runs on this data. */
export function runServer(dataDir: string, recipe: Recipe, port?: number): Promise<Server> {
  const files = join(dataDir, recipe.name);
  return withLock(`${files}.lock`, async () => {
    const last = readState(files);
    const joined = last && (await isRunningHere(last, recipe)) && (await joinOrEnd(files, last));
    if (joined) return joined;
    if (last?.pipe && !hasUsers(last.pipe)) rmSync(last.pipe, { force: true });
    return launch(files, recipe, port ?? (await freePort()), last?.pid);
  });
}

// The state may be a copy, or from before a crash, and pids and ports get reused. So the server is asked.
async function isRunningHere({ url, pid }: State, { name, runsHere }: Recipe): Promise<boolean> {
  let here = false;
  const settled = await waitUntil(async () => {
    if (!isAlive(pid)) return true;
    if (await isListening(Number(new URL(url).port)))
      return succeeds(runsHere(url).then((answer) => (here = answer)));
    // A server closes its port just before it ends.
    await waitUntil(() => !isAlive(pid), 2);
    return true;
  }, 60);
  if (settled) return here;
  throw new StartError(`The embedded ${name} (process ${pid}) runs, but does not answer.`);
}

async function joinOrEnd(files: string, state: State): Promise<Server | null> {
  const { url, pid, owner, pipe } = state;
  if (pipe && existsSync(pipe)) {
    const hold = holdOpen(pipe);
    if (hold !== null) return heldServer(files, { ...state, pipe }, hold);
  } else if (isAlive(owner)) {
    // Started by an earlier version, whose command stops it.
    return { url, pid, files, stop: async () => {} };
  }
  if (isAlive(pid)) process.kill(pid, 'SIGINT');
  if (await waitUntil(() => !isAlive(pid), 60)) return null;
  throw new StartError(`The process ${pid}, left on ${files} by an earlier run, does not stop.`);
}

async function launch(
  files: string,
  recipe: Recipe,
  port: number,
  lastPid?: number,
): Promise<Server> {
  const password = keptSecret(`${files}-password`);
  const url = recipe.urlOf(port, password);
  const command = await recipe.prepare(port, password, lastPid);
  const log = openSync(`${files}.log`, 'w', 0o600);
  const { child, pipe, hold } = spawnShared(command, log);
  closeSync(log);

  const { pid } = child;
  if (pid) {
    const state = { url, pid, owner: process.pid, pipe };
    writeFileSync(`${files}.json`, JSON.stringify(state), { mode: 0o600 });
    const answered = await waitUntil(() => !isAlive(pid) || succeeds(recipe.runsHere(url)), 120);
    if (answered && isAlive(pid)) return heldServer(files, state, hold);
  }
  closeSync(hold);
  rmSync(pipe);
  const lastLine = readFileSync(`${files}.log`, 'utf8').trim().split('\n').at(-1);
  throw new StartError(`The embedded ${recipe.name} did not start (see ${files}.log): ${lastLine}`);
}

function heldServer(files: string, { url, pid, pipe }: Required<State>, hold: number): Server {
  async function leave(): Promise<void> {
    closeSync(hold);
    await waitUntil(() => !isAlive(pid) || hasUsers(pipe), 30);
    if (isAlive(pid)) return;
    rmSync(pipe, { force: true });
    if (readState(files)?.pid === pid) rmSync(`${files}.json`, { force: true });
  }
  let leaving: Promise<void> | undefined;
  return { url, pid, files, stop: () => (leaving ??= leave()) };
}

function readState(files: string): State | null {
  try {
    return State.parse(JSON.parse(readFileSync(`${files}.json`, 'utf8')));
  } catch {
    return null;
  }
}
