import type { FastifyInstance } from 'fastify';
import { templateOptionsOf } from '../../src/core/feature.ts';
import { loadTexts } from '../../src/core/i18n.ts';
import { bundleAssets } from '../../src/core/pages/assets.ts';
import { loadTemplates, type TemplateOptions } from '../../src/core/pages/templates.ts';
import { filesIn, projectPath } from '../../src/core/project.ts';
import { outdatePages } from './follow.ts';
import { strictTemplates } from './strict.ts';
import { RELOADED, watchProject } from './watch.ts';

export const devTemplates: TemplateOptions = { ...strictTemplates, lazy: true };

/** The files that each have a route of their own. */
function routedFiles(): string {
  const pages = filesIn(projectPath('views'), '.hbs').filter((file) => !/(^|\/)_/.test(file));
  return [...pages, ...filesIn(projectPath('public'), '')].join();
}

/**
 * Returns a function that gives the app as the files now describe it, or throws what is wrong with
 * one. Fastify takes no new route once it listens, so for that `build` makes another app.
 */
export function keepCurrent(
  first: FastifyInstance,
  build: () => Promise<FastifyInstance>,
): () => Promise<FastifyInstance> {
  const changed = new Set<string>();
  let [app, routed] = [first, routedFiles()];
  let latest = Promise.resolve(first);

  watchProject(RELOADED, (path) => {
    changed.add(path.split('/')[0] ?? path);
    outdatePages();
  });

  async function reload(): Promise<FastifyInstance> {
    const folders = new Set(changed);
    if (folders.size === 0) return app;
    changed.clear();
    try {
      if (folders.has('locales')) await loadTexts();
      if (folders.has('public')) app.assets = await bundleAssets();
      const options = { ...templateOptionsOf(app.features), ...devTemplates };
      if (folders.has('views')) app.templates = loadTemplates(projectPath('views'), options);
      const files = routedFiles();
      if (files !== routed) [app, routed] = [await build(), files];
      return app;
    } catch (error) {
      // The next request tries again, as the fix may be an `npm install`.
      for (const folder of folders) changed.add(folder);
      throw error;
    }
  }

  return () => {
    latest = latest.then(reload, reload);
    return latest;
  };
}
