import { z } from 'zod';
import { readDay, readTimes } from './dates.ts';
import type { Entries, Entry } from './entry.ts';
import { findRecords, NOT_A_RECORD } from './json-records.ts';
import { nameOf } from './names.ts';
import type { TextFile } from './text-file.ts';
import { holdsSomething, isRecord } from './values.ts';

const written = z
  .union([z.string(), z.number()])
  .nullish()
  .catch('?')
  .transform((value) => String(value ?? ''));
const Times = z.object({ createdAt: written, updatedAt: written });

interface Shape {
  /** The key of the list in a whole account's data. */
  name: string;
  /** All that a record can have. With these, `first_name` is `firstName`, and other keys are named. */
  fields: string[];
  /** Fields where null is a value. In any other, it is as if the field were left out. */
  nullable?: string[];
}

/** Reads an export, a page of the API, one part of "Download my data", or records like theirs. */
export function readJson(file: TextFile, shape: Shape): Entries | null {
  const telltales = new Set(shape.fields.map(nameOf));
  const known = ['id', 'createdAt', 'updatedAt', ...shape.fields];
  const spellings = new Map(known.map((field) => [nameOf(field), field]));
  return findRecords(file, {
    name: shape.name,
    identifies: (key) => telltales.has(key),
    toEntry(record) {
      if (!isRecord(record)) return NOT_A_RECORD;
      const fields: Record<string, unknown> = {};
      const unread: string[] = [];
      for (const [key, value] of Object.entries(record)) {
        const field = spellings.get(nameOf(key));
        if (field && !Object.hasOwn(fields, field)) fields[field] = value;
        else if (holdsSomething(value)) unread.push(key);
      }
      return { ...ownEntry(fields, shape), unread };
    },
  });
}

/** A record whose keys are this app's. A bad value in one of `days` is a warning, and the record is kept. */
export function ownEntry(
  record: Record<string, unknown>,
  { days = [], nullable = [] }: { days?: string[]; nullable?: string[] } = {},
): Entry {
  const { createdAt, updatedAt } = Times.parse(record);
  const fields = Object.fromEntries(
    Object.entries(record).filter(([field, value]) => value !== null || nullable.includes(field)),
  );
  const times = readTimes(createdAt, updatedAt);
  for (const field of days) {
    const { day, warning } = readDay(written.parse(fields[field]));
    fields[field] = day;
    if (warning) times.warnings.push(warning);
  }
  return { fields, ...times };
}
