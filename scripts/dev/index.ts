// `npm run dev`: keeps the stores up, and runs the app in a process that it can replace.
import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { promisify, styleText } from 'node:util';
import {
  type Environment,
  readEnvironment,
  readSettings,
  type Settings,
} from '../../src/config.ts';
import { exitWithError, StartError } from '../../src/core/errors.ts';
import { stopSignal } from '../../src/core/server/shutdown.ts';
import { withEmbedded } from '../embedded/index.ts';
import { errorPageOf, PAGE_HEADERS } from './error-page.ts';
import { answerFollower, followTag, outdatePages } from './follow.ts';
import { type Report, reportOf } from './report.ts';
import { forgetSaves, isGenerated, needsRestart, nextSave } from './saves.ts';

// An app that is caught in a loop never sees the signal to stop.
const KILL_AFTER_MS = 10_000;

let stopping = false;
const stopped = stopSignal().then(() => {
  stopping = true;
});

const currentEnvironment = (): Environment => ({ DEMO: 'auto', ...readEnvironment() });

const storesOf = ({ DATA_DIR, DATABASE_URL, REDIS_URL }: Settings) =>
  String([DATA_DIR, DATABASE_URL, REDIS_URL]);

/** Runs the app again and again, until the settings name other stores or it is time to stop. */
async function supervise(first: Settings, urls: Environment): Promise<void> {
  let settings = first;
  while (!stopping) {
    let failure: Report | undefined;
    forgetSaves();
    try {
      const environment = currentEnvironment();
      settings = readSettings(environment);
      if (storesOf(settings) !== storesOf(first)) return;
      await regenerate().finally(() => forgetSaves(isGenerated));
      failure = await runApp({ ...process.env, ...environment, ...urls });
    } catch (error) {
      failure = reportOf(error);
    }
    if (failure && !stopping) await showUntilSave(failure, settings);
  }
}

async function regenerate(): Promise<void> {
  await promisify(execFile)(process.execPath, ['scripts/setup.js']).then(
    ({ stderr }) => process.stderr.write(stderr),
    ({ stderr }) => Promise.reject(new StartError(`Could not set up.\n${stderr}`)),
  );
}

/** Until a save calls for a restart. Returns why the app ended, if it did so by itself. */
async function runApp(env: Environment): Promise<Report | undefined> {
  const child = fork(join(import.meta.dirname, 'app.ts'), { env });
  let failure: Report = { message: 'The app has ended.', places: [] };
  child.once('message', (report: Report) => {
    failure = report;
  });
  const ended = once(child, 'close').then(() => failure);
  const cause = await Promise.race([ended, stopped, nextSave(needsRestart)]);
  if (cause instanceof Object) return cause;

  if (cause) console.log(`Restarting: ${cause} has changed`);
  child.kill();
  const killing = setTimeout(() => child.kill('SIGKILL'), KILL_AFTER_MS);
  await ended;
  clearTimeout(killing);
  return undefined;
}

/** Stands in for the app at its address, where there is one. */
async function showUntilSave(report: Report, settings?: Settings): Promise<void> {
  console.error(styleText('red', report.stack ?? report.message, { stream: process.stderr }));
  console.error('Waiting for the next save.');
  outdatePages();
  const server = createServer((request, response) => {
    if (answerFollower(request, response)) return;
    const page = errorPageOf(report).replace('</head>', `${followTag(request.method)}</head>`);
    response.writeHead(500, PAGE_HEADERS).end(page);
  });
  // A port that is taken may be the very error.
  server.on('error', () => {});
  if (settings) server.listen(settings.PORT, settings.HOST);

  const path = await Promise.race([stopped, nextSave(() => true)]);
  if (path) console.log(`Restarting: ${path} has changed`);
  server.close().closeAllConnections();
}

while (!stopping) {
  forgetSaves();
  try {
    const settings = readSettings(currentEnvironment());
    await withEmbedded(settings, (urls) => supervise(settings, urls)).catch(exitWithError);
  } catch (error) {
    await showUntilSave(reportOf(error));
  }
}

// The watchers would keep it alive.
process.exit();
