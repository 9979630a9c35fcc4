/** A cell under its header, or any value of a record under its key. */
export interface Cell {
  header: string;
  value: unknown;
}

const MAX_DEPTH = 5;
// What programs write where there is nothing to say.
const NOTHING = /^(0([/.]0+[/.]0+)?|false|no|none|null|\[\]|\{\})?$/i;

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  value instanceof Object && !Array.isArray(value);

export const cellsOf = (record: object): Cell[] =>
  Object.entries(record).map(([header, value]) => ({ header, value }));

/** Whether a person could miss it. */
export function holdsSomething(value: unknown, depth = 0): boolean {
  if (!(value instanceof Object)) return !NOTHING.test(String(value ?? '').trim());
  return depth > MAX_DEPTH || Object.values(value).some((each) => holdsSomething(each, depth + 1));
}

/** The plain values in a value, each under the key nearest to it. That is empty for the outermost. */
export function leavesOf(
  value: unknown,
  header = '',
  depth = 0,
): { header: string; value: string }[] {
  if (value === null || value === undefined || value === '') return [];
  if (!(value instanceof Object)) return [{ header, value: String(value) }];
  if (depth > MAX_DEPTH) return [{ header: header || '…', value: '…' }];
  return Array.isArray(value)
    ? value.flatMap((each) => leavesOf(each, header, depth + 1))
    : Object.entries(value).flatMap(([key, each]) => leavesOf(each, key, depth + 1));
}
