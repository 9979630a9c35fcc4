import { existsSync, readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import manifest from '../../package.json' with { type: 'json' };

/** Prefixes cookies and Redis keys. */
export const PROJECT_NAME: string = manifest.name;

export const PROJECT_VERSION: string = manifest.version;

export function projectPath(...segments: string[]): string {
  return join(import.meta.dirname, '..', '..', ...segments);
}

/** Sorted paths, relative to `folder`, of the files at any depth that end in `extension`. */
export function filesIn(folder: string, extension: string): string[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => !entry.isDirectory() && !entry.name.startsWith('.'))
    .filter((entry) => entry.name.endsWith(extension))
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)))
    .sort();
}
