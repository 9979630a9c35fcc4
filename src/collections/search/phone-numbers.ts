import type { Term } from './terms.ts';

export const PHONE_LIKE = /^[\s+()./-]*\d[\d\s+()./-]*$/;

// No calling code is the start of another, so its first digits tell its length.
const CALLING_CODE =
  '(?:[17]|2[07]|3[0-469]|4[013-9]|5[1-8]|6[0-6]|8[1246]|9[0-58]|(?:2[1-689]|3[578]|42|5[09]|6[7-9]|8[0578]|9[679])[0-9])';
const INTERNATIONAL = new RegExp(`^(?:00|011)?(${CALLING_CODE})0?(\\d{6,})$`);
// What is dialled before a number within its country: 0 in most, and 8, 06 or 1 in some.
const TRUNK_PREFIXES: Record<string, string> = { 1: '1', 7: '8', 36: '06', 370: '[08]', 375: '80' };
const MAX_DIGITS = 20;

/** A number in a form that it was not typed in. */
export interface OtherForm {
  /** The digits that both forms have. */
  shared: string;
  /** Matches a whole number, or its start, as one line of digits. */
  pattern: string;
}

/** Terms by themselves, but neighbours together if they could be one number with spaces in it. */
export function inRuns(terms: Term[]): Term[][] {
  const isDigits = (term?: Term) =>
    term && term.kind !== 'tag' && !term.excluded && PHONE_LIKE.test(term.text);
  const runs: Term[][] = [];
  for (const [n, term] of terms.entries()) {
    if (isDigits(term) && isDigits(terms[n - 1])) runs.at(-1)?.push(term);
    else runs.push([term]);
  }
  return runs;
}

/** The national form of an international number, and the other way round. */
export function otherFormsOf(run: Term[]): OtherForm[] {
  const typed = run.map(({ text }) => text).join('');
  const digits = typed.replace(/\D/g, '');
  if (run[0]?.kind === 'tag' || !PHONE_LIKE.test(typed) || digits.length > MAX_DIGITS) return [];
  const forms: OtherForm[] = [];

  const [, code, number] = INTERNATIONAL.exec(digits) ?? [];
  if (code && number && (/^\(?(\+|00)/.test(typed) || digits.length > 10)) {
    const trunk = TRUNK_PREFIXES[code] ?? '0';
    forms.push({ shared: number, pattern: `(?:${trunk}|0|(?:00|011)?${code}0?)?${number}` });
  }
  if (typed.includes('+')) return forms;
  for (const [ownCode, trunk] of [[CALLING_CODE, '0'], ...Object.entries(TRUNK_PREFIXES)]) {
    // A few digits after a zero can only begin a phone number. After a 1 or an 8 they may be any number.
    const more = trunk === '0' ? 2 : 5;
    const shared = new RegExp(`^${trunk}([1-9]\\d{${more},})$`).exec(digits)?.[1];
    if (shared) forms.push({ shared, pattern: `(?:00|011)?${ownCode}${shared}` });
  }
  return forms;
}
