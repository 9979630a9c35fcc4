import { z } from 'zod';
import * as fields from '../../../src/core/fields.ts';
import { webUrl } from '../../../src/core/fields.ts';
import type { FieldType, Given } from './field.ts';
import { valueField } from './value.ts';

export const TEXT = { sql: 'text', prisma: 'String', output: 'z.string()' };

const notEmpty = ({ optional }: Given): string => (optional ? '' : '.min(1)');

export const string: FieldType = (given) => ({
  ...valueField(given, {
    ...TEXT,
    input: `line(2048)${notEmpty(given)}`,
    schema: fields.line(2048),
    samples: ['First', 'Second'],
  }),
  search: 'words',
  titleRank: 1,
});

export const text: FieldType = (given) => ({
  ...valueField(given, {
    ...TEXT,
    input: `text(100_000)${notEmpty(given)}`,
    schema: fields.text(100_000),
    control: 'rows=5',
    samples: ['Some words', 'Other words'],
  }),
  search: 'words',
  titleRank: 2,
  inRow: false,
  style: 'lines',
});

export const integer: FieldType = (given) =>
  valueField(given, {
    sql: 'integer',
    prisma: 'Int',
    output: 'z.int()',
    input: 'z.int32()',
    schema: fields.fromText(z.int32()),
    control: 'type="number"',
    samples: [7, 0],
  });

export const decimal: FieldType = (given) => ({
  ...valueField(given, {
    sql: 'numeric',
    prisma: 'Decimal @db.Decimal',
    output: 'z.string()',
    input: 'decimal',
    // Postgres drops the zeros before a number, and the sign of zero.
    schema: fields.decimal.refine((typed) => !/^-?0\d|^-[0.]+$/.test(typed)),
    control: 'inputmode="decimal"',
    samples: ['12.50', '-0.25'],
  }),
  readsBack: true,
});

export const date: FieldType = (given) => ({
  ...valueField(given, {
    sql: 'date',
    prisma: 'DateTime @db.Date',
    output: 'z.iso.date()',
    input: 'day',
    schema: fields.day,
    control: 'type="date"',
    markup: (value) => `{{date ${value}}}`,
    samples: ['2024-02-29', '1999-12-31'],
  }),
  toPrisma: (value) => `${value} && new Date(${value})`,
  readsBack: true,
});

export const url: FieldType = (given) => ({
  ...valueField(given, {
    ...TEXT,
    input: 'webUrl',
    schema: webUrl,
    control: 'inputmode="url"',
    markup: (value) => `<a href="{{${value}}}" rel="noreferrer">{{${value}}}</a>`,
    samples: ['https://example.com/a', 'https://example.com/b'],
  }),
  search: 'parts',
  titleRank: 2,
  inRow: false,
  imports: { schema: "import { webUrl } from '../../core/web-url.ts';" },
});

export const email: FieldType = (given) => ({
  ...valueField(given, {
    ...TEXT,
    input: 'emailAddress',
    schema: fields.emailAddress,
    control: 'inputmode="email"',
    markup: (value) => `<a href="mailto:{{encode ${value}}}">{{${value}}}</a>`,
    samples: ['a@example.com', 'b@example.com'],
  }),
  search: 'parts',
  titleRank: 2,
});
