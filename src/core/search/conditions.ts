import { z } from 'zod';
import type { Database } from '../db/database.ts';
import type { Parameters } from '../db/named-parameters.ts';
import type { Term } from './terms.ts';

// Letters of the scripts that put spaces between words. Chinese, Japanese, Korean and Thai are
// left out, so a match may begin anywhere in them.
const LETTERS = 'a-z0-9\\u00c0-\\u0dff\\u1e00-\\u1fff';
const STARTS_WITH_LETTER = new RegExp(`^[${LETTERS}]`);
const ENDS_WITH_LETTER = new RegExp(`[${LETTERS}]$`);
const PHONE_LIKE = /^[\s+()./-]*\d[\d\s+()./-]*$/;

const Folded = z.object({ text: z.string() });

/** SQL that holds for the rows that match every term. The SQL function `search_text` lays the column out. */
export async function conditionsFor(
  db: Database,
  terms: Term[],
): Promise<{ sql: string; parameters: Parameters }> {
  const parameters: Parameters = {};
  const bind = (value: string): string => {
    const name = `_term${Object.keys(parameters).length}`;
    parameters[name] = value;
    return `:${name}`;
  };
  const conditions = (await folded(db, terms)).map((term) => {
    const condition =
      term.kind === 'tag'
        ? `tag_keys @> array[tag_key(${bind(term.text)})]`
        : textCondition(term, bind);
    return term.excluded ? `not (${condition})` : `(${condition})`;
  });
  return { sql: conditions.join(' and '), parameters };
}

// Postgres folds the terms, as it folded the column: two sets of rules would drift apart.
async function folded(db: Database, terms: Term[]): Promise<Term[]> {
  if (terms.every(({ kind }) => kind === 'tag')) return terms;
  const sql = 'select fold(unnest(:texts::text[])) as text';
  const rows = await db.query.list(Folded, sql, { texts: terms.map(({ text }) => text) });
  return terms.map((term, index) => (term.kind === 'tag' ? term : { ...term, ...rows[index] }));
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
  // Postgres refuses a pattern of thousands of words, and so many are exact enough.
  if (words.length > 50) return `search_text like ${bind(like)}`;
  const inText = `search_text like ${bind(like)}
    and regexp_like(search_text collate "C", ${bind(`${start}${pattern}${end}|\\u001e.*${pattern}`)})`;
  if (!PHONE_LIKE.test(text)) return inText;

  const digits = text.replace(/\D/g, '');
  return `${inText} or search_text like ${bind(`%\x1f%${digits}%`)}`;
}
