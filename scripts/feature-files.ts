import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

/** All that a feature owns. Each is a file or folder that carries its name. */
export function pathsOf(slug: string): string[] {
  const languages = readdirSync('locales').map((language) => join('locales', language));
  const folders = [
    'src/features',
    'views',
    'prisma',
    'public/css',
    'public/js',
    'test',
    'e2e',
    'bench',
    'docs',
  ];
  return [...folders, ...languages]
    .filter((folder) => existsSync(folder))
    .flatMap((folder) =>
      readdirSync(folder)
        .filter((name) => name.split('.')[0] === slug)
        .map((name) => join(folder, name)),
    );
}
