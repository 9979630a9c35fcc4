// The part of `npm run check` that reads the declarations, the views and the translations.
import { exitWithError, StartError } from '../../src/core/errors.ts';
import { defaultTextsOf, templateOptionsOf } from '../../src/core/feature.ts';
import { Language, readTexts } from '../../src/core/i18n.ts';
import { projectPath } from '../../src/core/project.ts';
import { requireMigrated } from '../../src/resources/snapshot.ts';
import { tables } from '../../src/resources/table.ts';
import { keysOf } from './template-errors.ts';
import { viewFaults } from './view-faults.ts';

/** These are shown in English, which is no fault. */
function listUntranslated(defaults: string[]): void {
  const english = new Set([...keysOf(readTexts('en')), ...defaults]);
  for (const language of Language.options.slice(1)) {
    const missing = english.difference(new Set(keysOf(readTexts(language))));
    for (const [file, keys] of Map.groupBy(missing, (key) => key.split('.')[0] ?? '')) {
      const names = keys.map((key) => key.slice(file.length + 1)).join(', ');
      console.log(`Untranslated in locales/${language}/${file}.json: ${names}`);
    }
  }
}

try {
  // Imported only now, since a wrong declaration throws as it is imported.
  const { features } = await (await import('../offline-app.ts')).describeApp({ lazy: true });
  const faults = viewFaults(projectPath('views'), templateOptionsOf(features));
  if (faults.length) throw new StartError(faults.join('\n'));
  for (const table of tables.values()) requireMigrated(table);
  const defaults = features.flatMap((feature) => Object.keys(defaultTextsOf(feature)));
  listUntranslated(defaults.filter((key) => !key.startsWith('core.')));
} catch (error) {
  exitWithError(error);
}
