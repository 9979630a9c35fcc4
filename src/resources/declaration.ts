// What a declaration may say, and the types that follow from its fields.
import type { Actor } from '../core/index.ts';
import type { Field } from './fields/field.ts';

export type Fields = Record<string, Field>;
type Key<F> = keyof F & string;
type ValueOf<F> = F extends Field<infer Value> ? Value : never;
type RequiredKey<F> = { [K in keyof F]: F[K] extends Field<unknown, true> ? K : never }[keyof F];
// Has an editor, and an error of tsc, show the keys and not how they were worked out.
type Flat<T> = { [K in keyof T]: T[K] } & {};

interface Stamps {
  id: string;
  createdAt: string;
  updatedAt: string;
  createdById: string | null;
  updatedById: string | null;
}

export type ValuesOf<F> = { -readonly [K in keyof F]: ValueOf<F[K]> };
export type RecordOf<F> = Flat<ValuesOf<F> & Stamps>;
export type Changes<F> = Flat<Partial<ValuesOf<F>>>;
export type NewRecord<F> = Flat<Pick<ValuesOf<F>, RequiredKey<F>> & Partial<ValuesOf<F>>>;

type AnyKey<F> = Key<F> | Exclude<keyof Stamps, 'id'>;
type OneOf<Values> = { [K in keyof Values]?: Values[K] | readonly Values[K][] };

/** Each field has the value, or one of the values. */
export type Filters<F> = Flat<
  OneOf<ValuesOf<F> & Omit<Stamps, 'id'>> & {
    [K in `${AnyKey<F>}${'From' | 'To'}`]?: string | number;
  } & { q?: string; tag?: string | string[] }
>;

export type ListQuery<F> = Filters<F> & {
  sort?: 'newest' | 'oldest' | AnyKey<F> | `-${AnyKey<F>}`;
  limit?: number;
  cursor?: string;
};

export interface Grouping<F> {
  sum?: Key<F>;
  by?: AnyKey<F> | `${AnyKey<F>}:month`;
}

export interface Panel<F> extends Grouping<F> {
  /** As a function, it is given the reader's day. */
  where?: Filters<F> | ((today: string) => Filters<F>);
}

/** A role, or the records where a path through references ends at the user's id. */
export type AccessEntry = string | { role?: string; user: string };
export type Verb = 'read' | 'create' | 'update' | 'delete';

/** For whom a resource reads and writes. A request's context is one. */
export interface ResourceContext extends Actor {
  /** Skips `access` and `readOnly`, and no other rule. */
  isSystem?: boolean;
}

export interface Action<F, Input = unknown> {
  /** It is 409 `wrong_state` unless each of these fields has the value, or one of the values. */
  when?: OneOf<ValuesOf<F>> | ((record: RecordOf<F>) => boolean);
  input?: Input & Fields;
  set?:
    | Changes<F>
    | ((
        context: ResourceContext & { record: RecordOf<F>; input: ValuesOf<Input> },
      ) => Changes<F> | Promise<Changes<F>>);
  /** Runs after `set`, in the same transaction. A promise that it returns is awaited. */
  run?(context: ResourceContext & { record: RecordOf<F>; input: ValuesOf<Input> }): void;
  /** By default that of `update`. */
  access?: AccessEntry[];
}

export interface Written<F> {
  /** Null on create. */
  before: RecordOf<F> | null;
  /** Null on delete. */
  after: RecordOf<F> | null;
  /** `created`, `updated`, `deleted` or an action's name. */
  action: string;
}

export interface Declaration<F = Fields, Inputs = Record<string, unknown>> {
  fields: F;
  /** Where the usual rules of English get it wrong. It names the MCP tools and the Prisma model. */
  singular?: string;
  title?: NoInfer<AnyKey<F> | AnyKey<F>[]>;
  columns?: NoInfer<AnyKey<F>[]>;
  /** Fields with an index to sort by. Without it, a list is sorted by its columns, with none. */
  sorts?: NoInfer<AnyKey<F>[]>;
  unique?: NoInfer<Key<F>[][]>;
  teamOnly?: boolean;
  import?: boolean;
  history?: boolean;
  access?: Partial<Record<Verb, AccessEntry[]>>;
  actions?: { [Name in keyof Inputs]: Action<NoInfer<F>, Inputs[Name]> };
  /** Runs after each write and before its commit. A promise that it returns is awaited. */
  onWrite?(context: ResourceContext & Written<NoInfer<F>>): void;
  panels?: Record<string, Panel<NoInfer<F>>>;
}

/** A record, to code that knows no declaration's types. */
export type Row = RecordOf<Fields>;
export type Values = Record<string, unknown>;
