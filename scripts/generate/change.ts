// `--add` and `--views`, for a resource that is there.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { StartError } from '../../src/core/errors.ts';
import type { Feature } from '../../src/core/index.ts';
import { type Table, tableOf } from '../../src/resources/table.ts';
import { diffOf } from '../diff/index.ts';
import { register, type Switches, sourceOfOptions, withSlots } from './create.ts';
import type { Outcome } from './outcome.ts';
import { fieldsOf, type Spec } from './specs.ts';

const DEFAULT_VIEWS = 'views/_resource';
// These draw one input or one value, and are the same for every resource.
const SHARED_PARTS = /^_(cell|checkbox|fields|picker)\./;

/** Where the brace at `start` is closed. */
function endOfBlock(source: string, start: number): number {
  const tokens = /\/\/.*|\/\*[\s\S]*?\*\/|(['"`])(?:\\[\s\S]|(?!\1)[^\\])*\1|[{}]/g;
  let depth = 0;
  for (const { 0: token, index } of source.slice(start).matchAll(tokens)) {
    depth += Number(token === '{') - Number(token === '}');
    if (depth === 0) return start + index;
  }
  return source.length;
}

/** The text of a declaration, with more lines at the end of its `fields` and after them. */
function withLines({ name, file }: Table, fields: string[], options: string[]): string {
  const source = readFileSync(file, 'utf8');
  const opening = new RegExp(
    `resource\\(\\s*['"]${name}['"],(?:(?!resource\\().)*?\\bfields: \\{`,
    's',
  );
  const found = opening.exec(source);
  if (!found)
    throw new StartError(
      `Nothing was written: ${file} has no "fields: {" for ${name}. Add this yourself, and run npm run db -- diff\n  ${[...fields, ...options].join('\n  ')}`,
    );
  const start = found.index + found[0].length;
  const end = endOfBlock(source, start - 1);
  const present = source.slice(start, end).trimEnd();
  const comma = /,(\s*\/\/.*)*$/.test(present) ? '' : ',';
  const inside = `${present.replace(/^ /, '\n')}${comma}\n${fields.join('\n')}`;
  return `${source.slice(0, start)}${inside}\n},\n${options.join('\n')}${source.slice(end).replace(/^\},?/, '')}`;
}

export function addTo(before: Table, features: Feature[], specs: Spec[], given: Switches): Outcome {
  const { name, file, declaration } = before;
  const switches = Object.fromEntries(
    Object.entries(given).filter(([key]) => !(key in declaration)),
  );
  const fields = { ...declaration.fields, ...fieldsOf(specs) };
  const table = register(tableOf(name, { ...declaration, ...switches, fields }, file), features);
  const source = withLines(
    before,
    specs.map((spec) => spec.source),
    sourceOfOptions(switches),
  );
  const imports = new Set(specs.flatMap((spec) => spec.imports));
  const missing = [...imports].filter((line) => !source.includes(line)).map((line) => `${line}\n`);
  const { files, notes } = diffOf([table]);
  const whole = source.replace(/^(?=import )/m, missing.join(''));
  return { files: { [file]: whole, ...files, ...withSlots(table) }, notes };
}

export function copyViews({ name }: Table): Outcome {
  const wanted = readdirSync(DEFAULT_VIEWS).filter(
    (view) => !SHARED_PARTS.test(view) && !existsSync(`views/${name}/${view}`),
  );
  const copies = wanted.map((view) => [
    `views/${name}/${view}`,
    readFileSync(`${DEFAULT_VIEWS}/${view}`, 'utf8'),
  ]);
  return {
    files: Object.fromEntries(copies),
    notes: [
      `Delete those that you leave as they are: ${DEFAULT_VIEWS}/ then serves, with its fixes.`,
    ],
  };
}
