import type { z } from 'zod';
import type { Context, Language, Model, Resolver, Route } from '../../core/index.ts';
import type { Translate } from '../../core/platform.ts';
import type { DayOrder, DecimalMark, Remark } from '../../lib/formats/index.ts';

export interface FieldOptions<Value = unknown> {
  optional?: boolean;
  default?: Value;
  /** For each owner. */
  unique?: boolean;
  /** Of a value, or of a text's length. */
  min?: number | string;
  max?: number | string;
  /** Only code sets it. */
  readOnly?: boolean;
  /** An expression that Postgres computes and stores. */
  sql?: string;
  /** A query that gives the value when the record is read. */
  select?: string;
}

/** For whom a value is shown, or who has typed it. */
export interface Reader {
  t: Translate;
  language: Language;
  timeZone: string;
}

/** How a form's or a file's text is to be read. Without a mark or an order, what is ambiguous is refused. */
export interface Reading extends Reader {
  decimal?: DecimalMark;
  dates?: DayOrder;
  /** Some values of its column are percentages. */
  hasPercents?: boolean;
  /** It is as this app has written it. */
  isExact?: boolean;
  warn?(remark: Remark): void;
}

/** A value as a page shows it. */
export interface Cell {
  text: string;
  href?: string;
  /** Shows it as a badge, in the colour of this number. */
  badge?: number;
  tags?: { name: string; href: string }[];
}

/** Where a field stands. */
export interface Place {
  /** The resource's name, and its table's. */
  collection: string;
  table: string;
  /** Its name in JSON, and in SQL. */
  key: string;
  column: string;
  /** The key of its label. */
  label: string;
}

/** An index, a constraint or a trigger. A change of `create` drops it and makes it anew. */
export interface SchemaObject {
  create: string;
  drop: string;
}

type Stored = { id: string };

/** What a resource lends to a type that has routes of its own. */
export interface Doors {
  schema: z.ZodType<Stored>;
  /** The record of `:id`, if the user may read it or, for a write, change it. */
  record: Resolver<Stored>;
  /** Runs a change of the field's column as a write of its record, with all of its rules. */
  write(context: Context, id: string, change: () => Promise<void>): Promise<void>;
  page: { template: string; load(context: Context, id: string): Promise<Model> };
}

/** Stores what a form has brought for a field, inside the write that it is given. */
export type Attach = (scoped: Context, id: string) => Promise<void>;

/** All that is known of one type of field. Only the first five are needed. */
export interface FieldType {
  /** As in `generate`, such as `money(EUR)`. */
  type: string;
  sqlType: string;
  /** The type, and perhaps its `@db` attribute. */
  prisma: string;
  /** A stored value in JSON. */
  output: z.ZodType;
  /** The nth of some valid values, for example records and tests. */
  example(n: number, place: Place): unknown;

  /** A value that is sent in JSON. Without it, nobody sends one. */
  input?: z.ZodType;
  /** The value of a field that is left out and is not optional, which is therefore never required. */
  empty?: unknown;
  /** Turns what a person has typed into what JSON would have. It may throw a Problem. */
  read?(text: string, reading: Reading, place: Place): unknown;
  /** Whether a column whose header names this unit, as in "Price (USD)", holds something else. */
  isOtherUnit?(text: string): boolean;
  /** The text that a form begins with, if not the value's own. */
  write?(value: unknown, reader: Reader): string;
  show?(value: unknown, reader: Reader, place: Place): Cell;
  /** Arguments for the template `_parts/field`, or another `template`. */
  control?(place: Place): Model;
  /** Its values, if they are few, with the keys of their labels. */
  choices?(place: Place): Map<string, string>;

  /** Its part of `search_text`: matched by words, matched anywhere, or a list of words. */
  search?: 'words' | 'parts' | 'list';
  /** A list's filter for one value, if not `input`. Null for a type that has none. */
  filter?: z.ZodType | null;
  /** The schema of `KEYFrom` and `KEYTo`, and what such a limit stands for. */
  range?: { schema: z.ZodType; limit?(value: string, isEnd: boolean, timeZone: string): string };
  /** Makes it sortable: SQL for the key that it is sorted by, and for any value of that key. */
  order?: { key?(column: string): string; filler: string };
  /** SQL for what two values must share to count as one, where a field is `unique`. */
  identity?(value: string): string;
  /** How well it names a record. The lowest is best, and from 10 on it takes several such fields. */
  titleRank?: number;
  /** A number stands to the right, and an `amount` is also summed at a table's foot. */
  quantity?: 'number' | 'amount';
  /** It does not fit a table's cell. */
  isWide?: boolean;
  /** What it refers to: a feature's records, the owner's `members`, or any of the `users`. */
  reference?: { target: string; isParent?: boolean };
  /** The types that can become it with no loss. */
  widensFrom?: RegExp;

  /** What its column needs besides, by name. */
  objects?(place: Place): Record<string, SchemaObject>;
  /** SQL for what is kept outside its column. */
  afterAdd?(place: Place): string;
  afterRename?(place: Place, from: string): string;
  beforeDrop?(place: Place): string;

  /** The feature that it comes from. */
  needs?: string;
  routes?(place: Place, doors: Doors): Route[];
  /** A template that stands for it on the record's page. */
  section?: string;
  /** Takes in what the form of a new record has uploaded for it, for as long as `work` runs. */
  receive?<T>(context: Context, place: Place, work: (attach?: Attach) => Promise<T>): Promise<T>;
  /** What is wrong with a declaration of it, if anything. */
  fault?(place: Place): string | false | undefined;
}

export interface Field<Value = unknown, IsRequired = boolean> extends FieldType, FieldOptions {
  /** Never set. It carries the types that a record's are inferred from. */
  types?: { value: Value; isRequired: IsRequired };
}

type NeedsNoValue =
  { optional: true } | { default: unknown } | { sql: string } | { select: string };

/** The field that a type's function makes from these options. */
export type FieldOf<Value, Options, IsRequired = true> = Field<
  Options extends { optional: true } ? Value | null : Value,
  Options extends NeedsNoValue ? false : IsRequired
>;

/** The options of a call that gives none. */
export type None = Record<never, never>;

/** A field in its table. */
export type TableField = Field & Place;
