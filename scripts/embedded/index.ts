import { basename } from 'node:path';
import type { Settings } from '../../src/config.ts';
import { exitWithError, StartError } from '../../src/core/errors.ts';
import { stopSignal } from '../../src/core/server/shutdown.ts';
import { startPostgres } from './postgres.ts';
import { findRedisServer, startRedis } from './redis.ts';
import type { Server } from './server.ts';
import { isAlive } from './system.ts';

type Urls = { DATABASE_URL: string; REDIS_URL: string };

/** Starts the stores that the settings do not name, and stops them when `work` has ended. */
export async function withEmbedded<T>(
  settings: Pick<Settings, 'DATA_DIR' | 'DATABASE_URL' | 'REDIS_URL'>,
  work: (urls: Urls) => Promise<T>,
): Promise<T> {
  const started: Server[] = [];
  const urlOf = async (starting: Promise<Server>): Promise<string> => {
    const server = await starting;
    started.push(server);
    return server.url;
  };
  // Listening now keeps an early signal from ending this process with the servers left running.
  stopSignal();
  stopWithNpm();
  const watch = setInterval(() => started.forEach(exitIfDead), 500).unref();
  try {
    const redis = findRedisServer();
    const { DATA_DIR } = settings;
    return await work({
      DATABASE_URL: settings.DATABASE_URL ?? (await urlOf(startPostgres(DATA_DIR))),
      REDIS_URL: settings.REDIS_URL ?? (redis ? await urlOf(startRedis(DATA_DIR, redis)) : 'none'),
    });
  } finally {
    clearInterval(watch);
    await Promise.all(started.map((server) => server.stop()));
  }
}

// Exiting lets go of the other store too.
function exitIfDead({ pid, files }: Server): void {
  if (isAlive(pid)) return;
  const line = `The embedded ${basename(files)} has ended, and so does this (see ${files}.log). Start again.`;
  exitWithError(new StartError(line));
}

// npm cannot pass `kill -9` on. Scripts name its pid, since it may be gone before this line runs.
function stopWithNpm(): void {
  const npm = Number(process.env.NPM_PID);
  delete process.env.NPM_PID;
  if (!npm) return;
  const timer = setInterval(() => {
    if (process.ppid !== npm) process.kill(process.pid, 'SIGTERM');
  }, 250);
  timer.unref();
  stopSignal().then(() => clearInterval(timer));
}
