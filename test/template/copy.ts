import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { launch } from '../support/processes.ts';
import { scratchFolder } from '../support/stores.ts';

/** As in a user's terminal: no script of ours has put Node 24 on PATH. */
export const OWN_SHELL = {
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
  TEST_DATABASE_URL: undefined,
  TEST_REDIS_URL: undefined,
};

export const git = (folder, ...args) =>
  execFileSync('git', ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', ...args], {
    cwd: folder,
    encoding: 'utf8',
  });

/** What a clone of the working tree would hold. Linking the packages spares each copy an install. */
export function freshCopy({ installed = true } = {}) {
  const folder = scratchFolder();
  const files = git('.', 'ls-files', '--cached', '--others', '--exclude-standard', '-z').split(
    '\0',
  );
  for (const file of files.filter(existsSync)) cpSync(file, join(folder, file));
  for (const args of [
    ['init', '-q'],
    ['add', '-A'],
    ['commit', '-qm', 'Copy'],
  ])
    git(folder, ...args);
  if (!installed) return folder;

  try {
    execFileSync('cp', ['-al', 'node_modules', folder], { stdio: 'ignore' });
  } catch {
    // Links cannot cross file systems.
    rmSync(join(folder, 'node_modules'), { recursive: true, force: true });
    execFileSync('cp', ['-a', 'node_modules', folder]);
  }
  // These are rewritten in place, which would reach the original through the link.
  for (const file of ['.package-lock.json', '.install-stamp', '.prisma-stamp'].map((name) =>
    join('node_modules', name),
  )) {
    rmSync(join(folder, file), { force: true });
    cpSync(file, join(folder, file));
  }
  return folder;
}

export async function attempt(t, folder, ...command) {
  const run = launch(t, command, OWN_SHELL, folder);
  return { status: await run.closed, output: run.output };
}

export async function succeed(t, folder, ...command) {
  const { status, output } = await attempt(t, folder, ...command);
  assert.equal(status, 0, `${command.join(' ')}\n${output.slice(-6000)}`);
  return output;
}

/** The tests that look at whichever features there are. */
export const WATCHING_TESTS = ['access', 'texts', 'structure', 'openapi'].map(
  (name) => `test/${name}.test.ts`,
);

/** A tarball of the working tree, or of a copy of it. */
export async function pack(t, folder = freshCopy({ installed: false })) {
  const output = await succeed(t, folder, 'npm', 'pack');
  return join(folder, output.trim().split('\n').at(-1));
}

/** A folder in which `npx cairn` is that package. Unlike `--package`, it leaves npx's cache alone. */
export async function withPackage(t, source) {
  const home = scratchFolder();
  writeFileSync(join(home, 'package.json'), '{}');
  await succeed(t, home, 'npm', 'install', '--no-audit', source);
  return home;
}
