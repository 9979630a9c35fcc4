import type { Fault } from '../http/problem.ts';

/** A translatable reason. */
export type Remark = Omit<Fault, 'field'>;

/** One record as a reader found it, before validation. */
export interface Entry {
  fields: unknown;
  createdAt?: Date;
  updatedAt?: Date;
  warnings?: Remark[];
  /** Why the record cannot be used, when the reader already knows. */
  broken?: Remark;
}

export type Entries = AsyncIterable<Entry>;

/** A value from the file, short enough for a report. It is copied, so it keeps no chunk alive. */
export function quoted(value: string): string {
  return Buffer.from(value.length > 100 ? `${value.slice(0, 100)}…` : value).toString();
}
