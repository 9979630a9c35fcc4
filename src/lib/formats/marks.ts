// Text that is copied from a chat or an address book comes with invisible direction marks round it.
// The joiners that Persian and Indic words need are no such marks.
const MARK = '\\u061c\\u200b\\u200e\\u200f\\u202a-\\u202e\\u2066-\\u2069';
const HAS_MARK = new RegExp(`[${MARK}]`);
const ROUND_A_VALUE = new RegExp(`^[\\s${MARK}]+|(?<![\\s${MARK}])[\\s${MARK}]+$`, 'g');
const ROUND_A_WORD = new RegExp(
  `(?<=^|[\\s"#-])[${MARK}]+|(?<![${MARK}])[${MARK}]+(?=$|[\\s"])`,
  'g',
);

/** A value without the spaces and the direction marks round it. */
export const trimmed = (value: string): string =>
  HAS_MARK.test(value) ? value.replace(ROUND_A_VALUE, '') : value.trim();

/** A text without the direction marks round its words. */
export const withoutMarks = (text: string): string => text.replace(ROUND_A_WORD, '');

const OUTER = new RegExp(`^[${MARK}]+|(?<![${MARK}])[${MARK}]+$`, 'g');

/** A text without the direction marks at its two ends. Its spaces stay. */
export const withoutOuterMarks = (text: string): string =>
  HAS_MARK.test(text) ? text.replace(OUTER, '') : text;
