import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { freePort, waitUntil } from '../../scripts/embedded/system.ts';
import { projectPath } from '../../src/core/project.ts';

export const SETTINGS = Object.keys(parseEnv(readFileSync(projectPath('.env.example'), 'utf8')));

// An empty value is "not set", and also hides what a developer's own .env says.
const unset = Object.fromEntries(SETTINGS.map((name) => [name, '']));

/** Runs a command in a process group of its own, which is killed when the test ends. */
export function launch(t, [command, ...args], settings = {}, cwd = projectPath()) {
  const { NODE_TEST_CONTEXT, ...inherited } = process.env;
  const env = { ...inherited, ...unset, ...settings };
  const child = spawn(command, args, {
    cwd,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const run = { child, output: '', exited: once(child, 'exit').then(([code]) => code), killAll };
  run.closed = once(child, 'close').then(([code]) => code);
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      run.output += chunk;
    });
  }
  function killAll(signal = 'SIGKILL') {
    try {
      process.kill(-child.pid, signal);
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
    return run.exited;
  }
  t.after(() => killAll());
  return run;
}

/** Launches a server and waits until it says that it is running. */
export async function launchServer(t, command, settings = {}, cwd = undefined) {
  const PORT = settings.PORT ?? String(await freePort());
  const run = launch(t, command, { ...settings, PORT }, cwd);
  await waitUntil(() => run.output.includes('Running at') || run.child.exitCode !== null, 240);
  assert.match(run.output, /Running at/);
  return Object.assign(run, { PORT, url: `http://127.0.0.1:${PORT}` });
}

/** The embedded stores that a DATA_DIR names. */
export const pidsIn = (folder) =>
  readdirSync(folder)
    .filter((file) => file.endsWith('.json'))
    .map((file) => JSON.parse(readFileSync(join(folder, file), 'utf8')).pid);

export async function call(url, method, path, { token, json, headers } = {}) {
  const reply = await fetch(url + path, {
    method,
    headers: {
      ...headers,
      ...(token && { authorization: `Bearer ${token}` }),
      ...(json && { 'content-type': 'application/json' }),
    },
    body: json && JSON.stringify(json),
    signal: AbortSignal.timeout(60_000),
  });
  const text = await reply.text();
  const isJson = text !== '' && /json/.test(reply.headers.get('content-type'));
  return { status: reply.status, headers: reply.headers, text, body: isJson && JSON.parse(text) };
}

export async function tokenOf(url, username = 'john', password = 'welcome') {
  const reply = await call(url, 'POST', '/api/auth/generate-token', {
    json: { username, password },
  });
  assert.equal(reply.status, 200, reply.text);
  return reply.body.token;
}
