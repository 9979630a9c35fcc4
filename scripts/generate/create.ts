import { existsSync, readFileSync } from 'node:fs';
import type { FastifyInstance } from 'fastify';
import type { Feature } from '../../src/core/index.ts';
import type { Declaration } from '../../src/resources/declaration.ts';
import { requireSound, requireSoundAmong } from '../../src/resources/faults.ts';
import { type Table, tableOf, tables } from '../../src/resources/table.ts';
import { diffOf } from '../diff/index.ts';
import { APP_FILE, withFeature } from '../feature-list.ts';
import { refuseClashes } from './clashes.ts';
import type { Files } from './format.ts';
import type { Names } from './names.ts';
import type { Outcome } from './outcome.ts';
import { fieldsOf, type Spec } from './specs.ts';

export type Switches = Pick<Declaration, 'teamOnly' | 'history' | 'import'>;

export const sourceOfOptions = (options: object): string[] =>
  Object.entries(options).map(([name, value]) => `${name}: ${JSON.stringify(value)},`);

/** Checks a declaration as the start would, and makes it one of the app's. */
export function register(table: Table, features: Feature[]): Table {
  requireSound(table);
  tables.set(table.name, table);
  const others = features.filter(({ name }) => name !== table.name);
  requireSoundAmong(table, [...others, { name: table.name, routes: [], table }]);
  return table;
}

/** Gives the page of each hand-written record that is referred to its slot, if it lacks that. */
export function withSlots({ fields }: Table): Files {
  const files: Files = {};
  for (const { reference: { target = '' } = {} } of fields) {
    const path = `views/${target}/_show.hbs`;
    const view = !tables.has(target) && existsSync(path) ? readFileSync(path, 'utf8') : '';
    const record = /\brecord=(\w+)/.exec(view)?.[1] ?? /\{\{(\w+)\.id\}\}/.exec(view)?.[1];
    if (!record || view.includes(`slot "${target}:page"`)) continue;
    const slot = `{{slot "${target}:page" id=${record}.id}}`;
    files[path] = view.replace(/(<\/section>\s*)?$/, (end) => `${end && '  '}${slot}\n${end}`);
  }
  return files;
}

export function createResource(
  app: FastifyInstance,
  { slug, singular, Many, feature }: Names,
  specs: Spec[],
  { adopt, ...switches }: Switches & { adopt?: boolean },
): Outcome {
  const folder = `src/features/${slug}`;
  const fields = fieldsOf(specs);
  const usual = tableOf(slug, { fields }, '').singular;
  // A person would have nothing to refer to.
  const teamOnly = Object.values(fields).some(
    ({ reference, optional }) =>
      !optional && tables.get(reference?.target ?? '')?.declaration.teamOnly,
  );
  const options = {
    ...(singular !== usual && { singular }),
    ...switches,
    ...(teamOnly && { teamOnly }),
  };
  const table = tableOf(slug, { fields, ...options }, `${folder}/resource.ts`);
  refuseClashes(app, table, feature, adopt);
  register(table, app.features);

  // Below a team's prefix, a required reference to a personal feature would have nothing to refer to.
  const isPersonal = table.fields.some(
    ({ reference, optional }) =>
      !optional &&
      app.features.some(({ name, anyOwner }) => name === reference?.target && !anyOwner),
  );
  const usesField = specs.some(({ imports }) => imports.length === 0);
  const { files, notes } = diffOf([table], { adopt });
  return {
    files: {
      [table.file]: `import { ${usesField ? 'field, ' : ''}resource } from '../../resources/index.ts';
${[...new Set(specs.flatMap(({ imports }) => imports))].join('\n')}

export const ${Many} = resource('${slug}', {
fields: {
${specs.map(({ source }) => source).join('\n')}
},
${sourceOfOptions(options).join('\n')}
});`,
      [`${folder}/index.ts`]: `import type { Feature } from '../../core/index.ts';
import { ${Many} } from './resource.ts';

export const ${feature}: Feature = ${Many}.feature(${isPersonal ? '{ anyOwner: false }' : ''});`,
      ...files,
      [`test/${slug}/${slug}.test.ts`]: `import { ${Many} } from '../../${table.file}';
import { testResource } from '../support/resource.ts';

await testResource(${Many});`,
      [APP_FILE]: withFeature(slug, feature),
      ...withSlots(table),
    },
    notes: [
      ...notes,
      `One of the ${slug.replaceAll('-', ' ')} is called "${singular.replaceAll('-', ' ')}". If that is wrong, use --singular.`,
      ...(isPersonal ? ['It is personal, as is a feature that it must refer to.'] : []),
      ...(teamOnly && !switches.teamOnly
        ? ['It is only for teams, as is a resource that it must refer to.']
        : []),
      `Its pages are at /${slug}, and its rules go into ${table.file}.`,
    ],
  };
}
