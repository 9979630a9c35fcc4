// What people type, in a form or in a spreadsheet's cell.
import { Problem } from '../../core/index.ts';
import type { Fault } from '../../core/platform.ts';
import { trimmed } from '../../lib/formats/index.ts';
import type { Reading, TableField } from './field.ts';

const BLANK = /^([-–—]{1,3}|n\/a|n\.a\.?|null)$/i;

export const isFreeText = ({ type }: TableField): boolean => type === 'string' || type === 'text';

export const isBlank = (text: string): boolean => text === '' || BLANK.test(text);

/** The value as JSON would have it, or null for a blank. A text is itself, whatever it says. */
export function readTyped(field: TableField, typed: string, reading: Reading): unknown {
  const text = trimmed(typed);
  if (isFreeText(field)) return text ? typed : null;
  if (isBlank(text)) return null;
  return field.read ? field.read(text, reading, field) : text;
}

/** The faults of a Problem, as those of one field. Any other error is thrown on. */
export function faultsAt(field: string, error: unknown): Fault[] {
  if (!(error instanceof Problem)) throw error;
  return (error.details.faults ?? [{ key: error.key }]).map((fault) => ({ ...fault, field }));
}
