import { existsSync, readFileSync } from 'node:fs';
import { runQuietly } from '../shape/save.ts';
import { writeFiles } from '../write-files.ts';
import { type Files, formatted } from './format.ts';

/** What a command would write and delete, and what it has to say of that. */
export interface Outcome {
  files: Files;
  deleted?: string[];
  notes: string[];
}

/** Writes all of it, or nothing. */
export function carryOut({ files, deleted = [], notes }: Outcome, dryRun = false): string[] {
  const changed = Object.entries(formatted(files)).filter(
    ([path, text]) => !existsSync(path) || text !== readFileSync(path, 'utf8'),
  );
  const list = [
    ...changed.map(([path]) => `  ${existsSync(path) ? 'change' : 'create'} ${path}`),
    ...deleted.map((path) => `  delete ${path}`),
  ];
  // Without the `--` before the arguments, npm takes the flag for its own.
  if (dryRun || process.env.npm_config_dry_run) return ['This would:', ...list, ...notes];
  const writings = Object.fromEntries([...changed, ...deleted.map((path) => [path, null])]);
  // Prisma's client is made at once, so that a model which it refuses is taken back.
  if (list.length > 0)
    writeFiles(writings, '.', () => runQuietly('.', process.execPath, 'scripts/setup.js'));
  return [...list, ...notes];
}
