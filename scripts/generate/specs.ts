// A field on the command line, as `due:date?`, and the line of a declaration that it stands for.
import { globSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { inspect } from 'node:util';
import { StartError } from '../../src/core/errors.ts';
import { Problem } from '../../src/core/http/problem.ts';
import { translatorFor } from '../../src/core/i18n.ts';
import type { Field, FieldOptions } from '../../src/resources/fields/field.ts';
import { readTyped } from '../../src/resources/fields/typed.ts';
import { field } from '../../src/resources/index.ts';
import { placed } from '../../src/resources/table.ts';
import { suggestion } from '../dev/template-errors.ts';
import { camel, slugOf, wordsOf } from './names.ts';

export interface Spec {
  key: string;
  field: Field;
  /** The line in `fields`, and the import that it needs besides `field`. */
  source: string;
  imports: string[];
}

interface Type {
  make: CallableFunction;
  /** The feature that brings it. */
  from?: string;
}

const SPEC = /^([^:]+):([\w-]+)(?:\(([^()]*)\))?(\?)?(:unique)?(?:=(.*?))?(:unique)?$/s;

const EXAMPLES: Record<string, string> = {
  enum: 'enum(draft,sent)',
  money: 'money(EUR)',
  ref: 'ref(projects)',
  parent: 'parent(tickets)',
};

// What other frameworks, and SQL, call a type.
const OTHER_NAMES: [RegExp, string][] = [
  [/^(float|double|real|number|numeric)/, 'decimal, or money(EUR) for an amount'],
  [/^(big|small)?int/, 'integer'],
  [/^bool/, 'boolean'],
  [/^(str|(var)?char|uuid|phone)$/, 'string'],
  [/^time/, 'datetime'],
  [/^(references?|belongs_?to|fk|foreign_?key)$/, 'ref(projects) or parent(tickets)'],
  [/^(user|owner)$/, 'member?'],
  [/^(currency|price|amount)$/, 'money(EUR)'],
  [/^(image|photo|attachment|blob)$/, 'file?'],
];

/** Those of `field`, and whatever a feature's field.ts exports. */
async function allTypes(): Promise<Map<string, Type>> {
  const types = new Map<string, Type>(
    Object.entries(field).map(([name, make]) => [name, { make }]),
  );
  for (const path of globSync('src/features/*/field.ts'))
    for (const [name, make] of Object.entries(await import(`../../${path}`)))
      if (typeof make === 'function') types.set(name, { make, from: basename(dirname(path)) });
  return types;
}

function unknownType(name: string, types: Map<string, Type>): string {
  const instead = OTHER_NAMES.find(([names]) => names.test(name.toLowerCase()))?.[1];
  const hint = instead ? ` Use ${instead}.` : suggestion(name.toLowerCase(), [...types.keys()]);
  const known = [...types.keys()].map((each) => EXAMPLES[each] ?? each).join(', ');
  return `has the type "${name}", which there is not.${hint}\nThe types are: ${known}.`;
}

/** A default is read as a form would read it. */
function defaultOf(slug: string, key: string, plain: Field, text: string): unknown {
  const t = translatorFor('en');
  const [inTable] = placed(slug, { [key]: plain }, String);
  try {
    const value =
      inTable && readTyped(inTable, text, { t, language: 'en', timeZone: 'UTC', decimal: 'point' });
    return plain.input?.safeParse(value ?? text).data;
  } catch (error) {
    if (error instanceof Problem) return undefined;
    throw error;
  }
}

function parseSpec(spec: string, slug: string, features: string[], types: Map<string, Type>): Spec {
  const refusal = (reason: string) => new StartError(`Nothing was written: "${spec}" ${reason}`);
  const [, name, type = '', argument, optional, before, preset, after] = SPEC.exec(spec) ?? [];
  if (!name) throw refusal('is not name:type, name:type?, name:type=default or name:type:unique.');
  const { make, from } = types.get(type) ?? {};
  if (!make) throw refusal(unknownType(type, types));
  if (Boolean(argument) !== type in EXAMPLES)
    throw refusal(`must have its type as in ${name}:${EXAMPLES[type] ?? type}.`);

  const given = argument?.split(',').map((each) => each.trim()) ?? [];
  const isTarget = type === 'ref' || type === 'parent';
  const args =
    type === 'enum'
      ? [given]
      : given.map((each) => (isTarget ? slugOf(each, [slug, ...features]) : each.toUpperCase()));
  const plain: Field = make(...args);
  const key = camel(wordsOf(name)).replace(/(Id)?$/, (end) => (plain.reference ? 'Id' : end));
  const options: FieldOptions = {
    ...(optional && !plain.optional && { optional: true }),
    ...(preset !== undefined && { default: defaultOf(slug, key, plain, preset) }),
    ...((before || after) && !plain.unique && { unique: true }),
  };
  if (preset !== undefined && options.default === undefined)
    throw refusal(
      plain.reference ? 'can have no default.' : 'has a default that is not of its type.',
    );

  const all = Object.keys(options).length ? [...args, options] : args;
  const made: Field = make(...all);
  const lost = Object.keys(options).find((option) => !(option in made));
  if (lost || (type === 'tags' && (options.optional || options.unique)))
    throw refusal(`cannot be ${lost ?? 'optional or unique'}.`);
  const written = all.map((each) => inspect(each, { breakLength: Infinity, compact: true }));
  return {
    key,
    field: made,
    source: `${key}: ${from ? '' : 'field.'}${type}(${written.join(', ')}),`,
    imports: from ? [`import { ${type} } from '../${from}/index.ts';`] : [],
  };
}

/** `taken` are the keys that the resource has already. */
export async function parseSpecs(
  given: string[],
  { slug, features, taken }: { slug: string; features: string[]; taken: string[] },
): Promise<Spec[]> {
  const types = await allTypes();
  const specs = given.map((spec) => parseSpec(spec, slug, features, types));
  const keys = [...taken, ...specs.map(({ key }) => key)];
  const twice = keys.find((key, n) => keys.indexOf(key) !== n);
  if (twice)
    throw new StartError(`Nothing was written: ${slug} would have the field ${twice} twice.`);
  return specs;
}

export const fieldsOf = (specs: Spec[]): Record<string, Field> =>
  Object.fromEntries(specs.map(({ key, field }) => [key, field]));
