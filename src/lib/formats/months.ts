import { nameOf } from './names.ts';

const ENGLISH =
  'january february march april may june july august september october november december'.split(
    ' ',
  );
const LANGUAGES = 'de de-AT fr es it pt nl sv da nb fi pl cs ro hu tr id el ru uk'.split(' ');

let otherNames: Map<string, number> | undefined;

/** From 1 to 12. Of several, the last counts, as a weekday before it may look like a month. */
export function monthNamedIn(text: string): number | undefined {
  const words = text.match(/[\p{L}\p{M}]{3,}/gu)?.map(nameOf) ?? [];
  const inEnglish = words.map((word) => ENGLISH.findIndex((name) => name.startsWith(word)) + 1);
  // An English date needs no other language loaded.
  if (
    inEnglish.at(-1) ||
    words.every((word, n) => inEnglish[n] || /^(gmt|utc|mon|tue|wed|thu|fri|sat|sun)/.test(word))
  )
    return inEnglish.findLast(Boolean);
  otherNames ??= namesInOtherLanguages();
  return words.map((word, n) => inEnglish[n] || otherNames?.get(word)).findLast(Boolean);
}

function namesInOtherLanguages(): Map<string, number> {
  const names = new Map<string, number>();
  // Beside a day, some languages have another form of the name.
  const forms: Intl.DateTimeFormatOptions[] = [
    { month: 'long' },
    { month: 'long', day: 'numeric' },
    { month: 'short' },
  ];
  for (const language of LANGUAGES) {
    for (const form of forms) {
      const format = new Intl.DateTimeFormat(language, { ...form, timeZone: 'UTC' });
      for (let month = 1; month <= 12; month++) {
        const parts = format.formatToParts(Date.UTC(2000, month - 1));
        const name = nameOf(parts.find(({ type }) => type === 'month')?.value ?? '');
        if (!names.has(name)) names.set(name, month);
      }
    }
  }
  return names;
}
