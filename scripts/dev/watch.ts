import { basename, relative } from 'node:path';
import { watch } from 'chokidar';
import { projectPath } from '../../src/core/project.ts';

/** What the running app reads again by itself. */
export const RELOADED = ['views', 'locales', 'public'];

// What editors write beside the file that they save.
const SCRATCH = /^[.#]|~$|^\d+$|___jb_|\.tmp\b/;

/** Tells of each change to these files and folders of the project, which need not exist yet. */
export function watchProject(names: string[], onChange: (path: string) => void): void {
  function ignored(absolute: string): boolean {
    const path = relative(projectPath(), absolute);
    if (path.includes('/')) return SCRATCH.test(basename(path));
    return path !== '' && !names.includes(path);
  }
  watch(projectPath(), { ignored, ignoreInitial: true }).on('all', (_event, path) =>
    onChange(relative(projectPath(), path)),
  );
}
