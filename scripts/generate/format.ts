import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { StartError } from '../../src/core/errors.ts';
import { writeFiles } from '../write-files.ts';

/** Texts by their paths. */
export type Files = Record<string, string>;

/**
 * Runs Biome on a copy, so that the project has not been touched if it fails. Among files that
 * someone has `edited`, one that cannot be parsed stays as it is.
 */
export function formatted(files: Files, { edited = false } = {}): Files {
  const code = Object.keys(files).filter((path) => /\.(ts|json)$/.test(path));
  if (code.length === 0) return files;
  const folder = mkdtempSync(join(tmpdir(), 'generate-'));
  const args = ['check', '--linter-enabled=false', '--write', '--vcs-enabled=false', ...code];
  try {
    writeFiles(files, folder);
    copyFileSync('biome.json', join(folder, 'biome.json'));
    const { status, stdout, stderr, error } = spawnSync(resolve('node_modules/.bin/biome'), args, {
      cwd: folder,
      encoding: 'utf8',
    });
    if (error) throw error;
    if (status !== 0 && !edited)
      throw new StartError(`${stdout}${stderr}\nNothing was written: Biome refuses the code.`);
    return Object.fromEntries(
      Object.keys(files).map((path) => [path, readFileSync(join(folder, path), 'utf8')]),
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
