import { snakeCase } from '../../src/core/db/row-mapper.ts';
import { StartError } from '../../src/core/errors.ts';
import { camel, capital, wordsOf } from './names.ts';

/** Pieces of code, for one type of field. */
interface FieldType {
  sql: string;
  prisma: string;
  /** The schemas of a stored value, and of one that is sent. */
  output: string;
  input: string;
  /** Arguments for the template _parts/field. */
  control?: string;
  searchable?: boolean;
  /** Two different values, for the tests. */
  samples: [unknown, unknown];
}

export interface Field extends FieldType {
  type: string;
  name: string;
  column: string;
  label: string;
  optional: boolean;
  choices: string[];
}

const TEXT = { sql: 'text', prisma: 'String', output: 'z.string()', searchable: true };

const TYPES: Record<string, FieldType> = {
  string: { ...TEXT, input: 'line(2048)', samples: ['First', 'Second'] },
  text: {
    ...TEXT,
    input: 'text(100_000)',
    control: 'rows=5',
    samples: ['Some words', 'Other words'],
  },
  integer: {
    sql: 'integer',
    prisma: 'Int',
    output: 'z.int()',
    input: 'z.int32()',
    control: 'type="number"',
    samples: [7, 0],
  },
  decimal: {
    sql: 'numeric',
    prisma: 'Decimal @db.Decimal',
    output: 'z.string()',
    input: 'decimal',
    control: 'inputmode="decimal"',
    samples: ['12.50', '-0.25'],
  },
  boolean: {
    sql: 'boolean',
    prisma: 'Boolean',
    output: 'z.boolean()',
    input: 'z.boolean()',
    samples: [true, false],
  },
  date: {
    sql: 'date',
    prisma: 'DateTime @db.Date',
    output: 'z.iso.date()',
    input: 'day',
    control: 'type="date"',
    samples: ['2024-02-29', '1999-12-31'],
  },
  url: {
    ...TEXT,
    input: 'webUrl',
    control: 'inputmode="url"',
    samples: ['https://example.com/a', 'https://example.com/b'],
  },
  email: {
    ...TEXT,
    input: 'emailAddress',
    control: 'inputmode="email"',
    samples: ['a@example.com', 'b@example.com'],
  },
};

// What every record has, the system columns of Postgres, and a word that Handlebars keeps.
const RESERVED = /^(id|ownerId|createdAt|updatedAt|searchText|ctid|[cx]min|[cx]max|tableoid|this)$/;

export function parseFields(specs: string[]): Field[] {
  const fields = specs.map(parseField);
  for (const field of fields) {
    if (RESERVED.test(field.name) || field.name in Object.prototype) {
      throw new StartError(`The field name "${field.name}" is reserved.`);
    }
    if (fields.find(({ name }) => name === field.name) !== field) {
      throw new StartError(`The field "${field.name}" is given twice.`);
    }
  }
  return fields;
}

function parseField(spec: string): Field {
  const [, written, type = '', list, mark] = /^([^:]+):(\w+)(?:\((.*)\))?(\?)?$/.exec(spec) ?? [];
  const choices = list?.split(',').map((choice) => choice.trim()) ?? [];
  const known =
    type === 'enum'
      ? enumOf(spec, choices)
      : Object.hasOwn(TYPES, type) && list === undefined && TYPES[type];
  if (!written || !known) {
    throw new StartError(
      `"${spec}" is not name:type with a known type: ${Object.keys(TYPES).join(', ')} or enum(a,b).`,
    );
  }
  const words = wordsOf(written);
  const name = camel(words);
  return {
    ...known,
    type,
    name,
    column: snakeCase(name),
    label: capital(words.join(' ')),
    optional: Boolean(mark),
    choices,
  };
}

function enumOf(spec: string, choices: string[]): FieldType {
  if (
    choices.length === 0 ||
    new Set(choices).size < choices.length ||
    !choices.every((choice) => /^[a-z0-9][\w-]*$/i.test(choice))
  ) {
    throw new StartError(
      `"${spec}" needs distinct values of letters, digits, - and _, as in enum(draft,sent).`,
    );
  }
  const schema = `z.enum(${JSON.stringify(choices)})`;
  return { ...TEXT, output: schema, input: schema, samples: [choices[0], choices.at(-1)] };
}
