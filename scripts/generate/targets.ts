import { existsSync, readFileSync } from 'node:fs';
import type { FastifyInstance } from 'fastify';
import { StartError } from '../../src/core/errors.ts';
import { recordedChoices } from './choices.ts';
import { parseFields, titleField } from './fields.ts';
import { type Names, namesOf } from './names.ts';
import type { Field } from './types/field.ts';

/** The body of the Prisma model of a feature's own table. */
export function modelOf({ slug, table }: Names): string {
  const file = `prisma/${slug}.prisma`;
  const models = existsSync(file) ? readFileSync(file, 'utf8').split(/^model /m) : [];
  return models.find((model) => model.includes(`@@map("${table}")`)) ?? '';
}

function hasRecords({ endpoints }: FastifyInstance, names: Names): boolean {
  const model = modelOf(names);
  return (
    ['id', 'ownerId', 'createdAt'].every((field) => model.includes(`\n  ${field} `)) &&
    endpoints.some(({ path }) => path === `/${names.slug}/:id`)
  );
}

export function requireTarget(app: FastifyInstance, { spec }: Field, slug: string): void {
  if (hasRecords(app, namesOf(slug))) return;
  const known = app.features.filter(
    ({ name }) => existsSync(`prisma/${name}.prisma`) && hasRecords(app, namesOf(name)),
  );
  throw new StartError(
    `"${spec}" points to ${slug}, which is no feature with records. Generate it first, or use one of: ${known.map(({ name }) => name).join(', ') || 'none'}.`,
  );
}

/** Without a text, a number or a date says more than nothing. */
export function nameColumnsIn(fields: Field[]): string[] {
  const field =
    titleField(fields) ?? fields.find(({ sql }) => /^(integer|numeric|date)\b/.test(sql));
  return field ? [field.column] : [];
}

/** The columns that name a record of another feature. */
export function nameColumnsOf(slug: string): string[] {
  const names = namesOf(slug);
  const specs = recordedChoices(names)?.fields;
  if (specs) return nameColumnsIn(parseFields(names, specs));
  const texts = modelOf(names).match(/(?<=^ {2})\w+(?= +String\??( +@default\(".*"\))?$)/gm) ?? [];
  const usual = ['name', 'title', 'url'].filter((name) => texts.some((each) => each === name));
  return usual.length ? usual : texts.slice(0, 1);
}

export const pageSlot = ({ slug }: Names, record: string): string =>
  `{{slot "${slug}:page" id=${record}.id}}`;

/** A record's page with the slot where the records that point to it are listed. */
export function withPageSlot(names: Names, view: string): string {
  if (view.includes(`slot "${names.slug}:page"`)) return view;
  const slot = pageSlot(names, /\brecord=(\w+)/.exec(view)?.[1] ?? names.one);
  return view.replace(/(<\/section>\s*)?$/, (end) => `${end && '  '}${slot}\n${end}`);
}
