// What an app costs its developer as it grows, in a copy of this one.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  appendFileSync,
  cpSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { APP_COMMAND } from '../../scripts/app-command.ts';
import { freePort, waitUntil } from '../../scripts/embedded/system.ts';
import { runQuietly } from '../../scripts/shape/save.ts';
import { readApp } from '../../scripts/tree.ts';
import { writeFiles } from '../../scripts/write-files.ts';
import { median } from '../support/load.ts';
import { report } from '../support/report.ts';
import type { Stage } from '../support/stage.ts';

const TYPES =
  `string() string() text() integer() decimal() money('EUR') boolean() date() datetime() email() url()
  enum(['a','b']) member() serial()`.split(/\s+/);

/** `count` resources of 15 fields, each of which refers to the one before it. */
function copyWith(count: number): string {
  const folder = mkdtempSync(join(tmpdir(), 'bench-'));
  const numbers = Array.from({ length: count }, (_, n) => n);
  const declarations = numbers.map((n) => [
    `src/features/many/r${n}.ts`,
    `import { field, resource } from '../../resources/index.ts';
     export const R${n} = resource('many${n}s', { history: true, import: true, sorts: ['f7Id'], fields: {
       ${TYPES.map((type, place) => `f${place}Id: field.${type},`).join(' ')}
       beforeId: field.ref('many${Math.max(0, n - 1)}s', { optional: true }) } });`,
  ]);
  const app = readFileSync('src/app.ts', 'utf8').replace(
    /^\];/m,
    `${numbers.map((n) => `R${n}.feature(),`).join('')}];`,
  );
  const imports = numbers
    .map((n) => `import { R${n} } from './features/many/r${n}.ts';\n`)
    .join('');
  writeFiles(
    {
      ...Object.fromEntries(readApp()),
      ...Object.fromEntries(declarations),
      'src/app.ts': imports + app,
    },
    folder,
  );
  cpSync('src/generated', join(folder, 'src/generated'), { recursive: true });
  // Linked one by one, since setting up writes its stamps into node_modules.
  cpSync('node_modules', join(folder, 'node_modules'), {
    recursive: true,
    filter: (path) => !/^node_modules\/[^.]/.test(path),
    verbatimSymlinks: true,
  });
  for (const name of readdirSync('node_modules').filter((each) => !each.startsWith('.')))
    symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name));
  return folder;
}

async function secondsOf(work: () => unknown): Promise<number> {
  const times: number[] = [];
  for (let round = 0; round < 3; round++) {
    const start = performance.now();
    await work();
    times.push((performance.now() - start) / 1000);
  }
  return median(times);
}

async function figuresOf(stage: Stage, count: number): Promise<Record<string, number>> {
  const folder = copyWith(count);
  const run = (...command: [string, ...string[]]) => runQuietly(folder, ...command);
  await stage.db.query(`create database many${count}`);
  const DATABASE_URL = Object.assign(new URL(stage.urls.DATABASE_URL), {
    pathname: `many${count}`,
  }).href;
  const env = {
    PATH: process.env.PATH,
    DATABASE_URL,
    REDIS_URL: 'none',
    DEMO: 'true',
    PORT: String(await freePort()),
  };

  async function serve(command: string, ...args: string[]) {
    const child = spawn(command, args, { cwd: folder, env, stdio: ['ignore', 'pipe', 'inherit'] });
    let starts = 0;
    child.stdout.on('data', (chunk) => {
      if (String(chunk).includes('Running at')) starts++;
    });
    async function started(after: number): Promise<void> {
      if (!(await waitUntil(() => starts > after, 120)))
        throw new Error(`${args.at(-1)} did not start`);
    }
    await started(0);
    return {
      pid: child.pid,
      again: () => started(starts),
      stop: () => child.kill() && once(child, 'exit'),
    };
  }

  try {
    const diff = await secondsOf(() => run('node', 'scripts/db.ts', 'diff', '--dry-run'));
    run('node', 'scripts/db.ts', 'diff');
    const tsc = await secondsOf(() => run('tsc'));
    const first = await serve(...APP_COMMAND);
    await sleep(5000);
    const memory = Number(execFileSync('ps', ['-o', 'rss=', '-p', String(first.pid)])) / 1024;
    await first.stop();
    const start = await secondsOf(async () => (await serve(...APP_COMMAND)).stop());
    const dev = await serve('node', 'scripts/dev/index.ts');
    const reload = await secondsOf(() => {
      appendFileSync(join(folder, 'src/features/many/r0.ts'), '\n');
      return dev.again();
    });
    await dev.stop();
    return {
      'Start and stop, s': start,
      'Reload in development, s': reload,
      '`tsc`, s': tsc,
      'Idle memory, MB': memory,
      '`db diff` of all, s': diff,
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export async function manyResources(stage: Stage): Promise<void> {
  const [few, many] = [await figuresOf(stage, 5), await figuresOf(stage, 50)];
  for (const [work, figure] of Object.entries(many)) {
    const other = few[work] ?? Number.NaN;
    report(
      `${work}: 50 resources ÷ 5`,
      figure / other,
      { atMost: 10 },
      `${figure.toFixed(1)} and ${other.toFixed(1)}`,
    );
  }
}
