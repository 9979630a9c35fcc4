import { z } from 'zod';
import type { Database } from '../../core/index.ts';
import type { Parameters } from '../../core/platform.ts';
import { inRuns, otherFormsOf, PHONE_LIKE } from './phone-numbers.ts';
import type { Term } from './terms.ts';

// Letters of the scripts that put spaces between words. Chinese, Japanese, Korean and Thai are
// left out, so a match may begin anywhere in them.
const LETTERS = 'a-z0-9\\u00c0-\\u0dff\\u1e00-\\u1fff';
const STARTS_WITH_LETTER = new RegExp(`^[${LETTERS}]`);
const ENDS_WITH_LETTER = new RegExp(`[${LETTERS}]$`);
const THREE_LETTERS = new RegExp(`[${LETTERS}]{3}`);
// Postgres refuses a pattern of thousands of words, and so many are exact enough.
const MAX_EXACT_WORDS = 50;
const HAS_TRIGRAM = /[\p{L}\p{N}]{3}/u;

const Folded = z.object({ texts: z.array(z.string()), hasPairs: z.boolean() });

export interface Conditions {
  /** Holds for the rows that match every term. */
  sql: string;
  /** Holds for those rows too, and lets an index find short terms. It is slow without that index. */
  shortTerms: string;
  parameters: Parameters;
}

/** Each is given a term's condition on `search_text`, and returns SQL. */
export interface OtherPlaces {
  /** For the rows that match the term by something besides their own text. */
  elsewhere?(condition: string): string;
  /** For the rows that match it, in place of that condition. */
  instead?(condition: string): string;
}

/** The SQL function `search_text` lays out the column that these conditions read. */
export async function conditionsFor(
  db: Database,
  table: string,
  given: Term[],
  { elsewhere, instead = String }: OtherPlaces = {},
): Promise<Conditions> {
  const { terms, hasPairs } = await folded(db, table, given);
  const parameters: Parameters = {};
  const bind = (value: unknown): string => {
    const name = `_term${Object.keys(parameters).length}`;
    parameters[name] = value;
    return `:${name}`;
  };
  const runs = inRuns(terms).map((run) => ({ run, forms: otherFormsOf(run) }));
  const conditions = runs.map(({ run, forms }) => {
    const asTyped = run.map((term) =>
      term.kind === 'tag'
        ? `tag_keys @> array[tag_key(${bind(term.text)})]`
        : `(${textCondition(term, bind)})`,
    );
    const asNumber = forms.map(
      ({ shared, pattern }) => `search_text like ${bind(`%\x1f%${shared}%`)}
        and regexp_like(search_text collate "C", ${bind(`\\u001f(?:.*\\n)?${pattern}`)})`,
    );
    const own = `(${[asTyped.join(' and '), ...asNumber].join(' or ')})`;
    const others = elsewhere && run[0]?.kind !== 'tag' ? ` or ${elsewhere(own)}` : '';
    const keys = hasPairs && forms.length === 0 ? run.flatMap(pairKeysOf) : [];
    return {
      sql: `(${instead(own)}${others})${run[0]?.excluded ? ' is not true' : ''}`,
      short: keys.length ? `(letter_pairs(search_text) @> ${bind(keys)}::int[]${others})` : 'true',
    };
  });
  const all = (part: 'sql' | 'short') =>
    conditions.map((each) => each[part]).join(' and ') || 'true';
  return { sql: all('sql'), shortTerms: all('short'), parameters };
}

// Postgres folds the terms, as it folded the column: two sets of rules would drift apart.
async function folded(
  db: Database,
  table: string,
  terms: Term[],
): Promise<{ terms: Term[]; hasPairs: boolean }> {
  if (terms.every(({ kind }) => kind === 'tag')) return { terms, hasPairs: false };
  const sql = `select array(select fold(unnest(:texts::text[]))) as texts,
    to_regclass(quote_ident(:table || '_by_pairs')) is not null as has_pairs`;
  const row = await db.query.single(Folded, sql, { table, texts: terms.map(({ text }) => text) });
  const { texts, hasPairs } = Folded.parse(row);
  return {
    terms: terms.map((term, n) => (term.kind === 'tag' ? term : { ...term, text: texts[n] ?? '' })),
    hasPairs,
  };
}

/** As the SQL function `letter_pairs` has them, for a term that the trigram index cannot find. */
function pairKeysOf({ kind, text, excluded }: Term): number[] {
  if (kind === 'tag' || excluded || HAS_TRIGRAM.test(text) || THREE_LETTERS.test(text)) return [];
  const words = text.trim().split(/\s+/);
  // These match more loosely than they are written.
  if (words.length > MAX_EXACT_WORDS || (PHONE_LIKE.test(text) && /\D/.test(text))) return [];
  return words.flatMap((word) => {
    const codes = Array.from(word, (letter) => letter.codePointAt(0) ?? 0);
    if (codes.length === 1) return codes.map((code) => -code);
    return codes.slice(1).map((next, n) => ((codes[n] ?? 0) * 1021) ^ next);
  });
}

/** The trigram index serves the `like`; the pattern then checks where the match begins. */
function textCondition({ kind, text }: Term, bind: (value: string) => string): string {
  const words = text.trim().split(/\s+/);
  const like = `%${words.map((word) => word.replace(/[%_\\]/g, '\\$&')).join('%')}%`;
  const pattern = words
    .map((word) => word.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&'))
    .join('[[:space:][:punct:]]+');
  const start = STARTS_WITH_LETTER.test(text) ? `[^${LETTERS}]` : '';
  const end = kind === 'phrase' && ENDS_WITH_LETTER.test(text) ? `[^${LETTERS}]` : '';
  if (words.length > MAX_EXACT_WORDS) return `search_text like ${bind(like)}`;
  const inText = `search_text like ${bind(like)}
    and regexp_like(search_text collate "C", ${bind(`${start}${pattern}${end}|\\u001e.*${pattern}`)})`;
  if (!PHONE_LIKE.test(text)) return inText;

  const digits = text.replace(/\D/g, '');
  return `${inText} or search_text like ${bind(`%\x1f%${digits}%`)}`;
}
