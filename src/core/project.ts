import { join } from 'node:path';
import manifest from '../../package.json' with { type: 'json' };

/** Prefixes cookies and Redis keys. */
export const PROJECT_NAME: string = manifest.name;

export const PROJECT_VERSION: string = manifest.version;

export function projectPath(...segments: string[]): string {
  return join(import.meta.dirname, '..', '..', ...segments);
}
