import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { exitWithError, StartError } from '../src/core/errors.ts';
import { pathsOf } from './feature-files.ts';
import { APP_FILE, withoutFeatures } from './feature-list.ts';
import { editFile, takeOut, withoutSection } from './take-out.ts';

function remove(slugs: string[]): void {
  const removable = readdirSync('src/features').filter((slug) => slug !== 'accounts');
  const refused = slugs.find((slug) => !removable.includes(slug));
  if (refused !== undefined || slugs.length === 0) {
    const reason =
      refused === undefined
        ? 'Usage: npm run remove -- contacts'
        : `"${refused}" cannot be removed.`;
    throw new StartError(`${reason}\nThese can: ${removable.join(', ') || 'none'}.`);
  }

  const tables = slugs.flatMap(tablesOf);
  const paths = slugs.flatMap(pathsOf);
  writeFileSync(APP_FILE, withoutFeatures(slugs));
  const packages = takeOut(paths);
  editFile('README.md', (text) => slugs.reduce(withoutSection, text));
  for (const each of [...paths, ...packages]) console.log(`  remove ${each}`);
  if (tables.length === 0) return;

  console.log(`
Its data and its migrations stay. To delete the data for good, run
  npm run db -- new drop_${tables.join('_')}
and write this into the new file:
${tables.map((table) => `  delete from "${table}"; -- Its triggers clear its tags.\n  drop table "${table}" cascade;`).join('\n')}`);
}

function tablesOf(slug: string): string[] {
  const file = `prisma/${slug}.prisma`;
  return (existsSync(file) && readFileSync(file, 'utf8').match(/(?<=@@map\(")\w+/g)) || [];
}

try {
  remove([...new Set(process.argv.slice(2))]);
} catch (error) {
  exitWithError(error);
}
