import { encodeCursor, NEWEST_FIRST } from '../../src/core/db/paging.ts';
import type { Bookmark } from '../../src/features/bookmarks/schema.ts';
import type { Target } from '../support/load.ts';
import { compare } from '../support/report.ts';
import type { Stage } from '../support/stage.ts';
import { type Collection, collection } from './collection.ts';
import { SHORT_TERMS, TAGS, TERMS } from './rows.ts';

type Cases = Record<string, (of: Collection) => Target>;

const tagged =
  (...wanted: string[]) =>
  ({ target }: Collection) =>
    target(`/api/bookmarks?tag=${wanted.join('&tag=')}`, ({ tags }) =>
      wanted.every((tag) => tags.includes(tag)),
    );

const hasWord = ({ url, title, note, tags }: Bookmark, start: string): boolean =>
  url.includes(start) || ` ${[title, note, ...tags].join(' ')}`.includes(` ${start}`);

const found =
  (term: string) =>
  ({ target }: Collection) =>
    target(`/api/bookmarks?q=${term}`, (row) => hasWord(row, term));

function byTitle(
  { target, rows }: Collection,
  query: string,
  keep: (row: Bookmark) => boolean,
): Target {
  const { compare } = new Intl.Collator('und');
  const first = rows
    .filter(keep)
    .sort((a, b) => compare(a.title, b.title))
    .slice(0, 50);
  return { ...target(`/api/bookmarks?sort=title${query}`), ids: first.map(({ id }) => id) };
}

/** These should cost the same at any size. */
const LISTS: Cases = {
  'First page': ({ target }) => target('/api/bookmarks'),
  'Last page'({ target, rows }) {
    const { id, createdAt } = rows[50] ?? { id: '', createdAt: '' };
    const cursor = encodeCursor([createdAt, id], NEWEST_FIRST.orderBy, NEWEST_FIRST.orderBy);
    return target(`/api/bookmarks?cursor=${cursor}`, (row) => row.createdAt < createdAt);
  },
  'Common tag': tagged(TAGS.common),
  'Rare tag': tagged(TAGS.rare),
  '`/bookmarks` with tag counts': ({ target }) => target('/bookmarks'),
};

const FILTERS: Cases = {
  ...Object.fromEntries(
    Object.entries(TERMS).map(([kind, term]) => [`Search, ${kind}`, found(term)]),
  ),
  ...Object.fromEntries(
    Object.entries(SHORT_TERMS).map(([kind, term]) => [`Two letters, ${kind}`, found(term)]),
  ),
  'Two tags, often together': tagged(TAGS.common, TAGS.frequent),
  'Two tags, seldom together': tagged(TAGS.common, TAGS.apart),
  'Two tags, one rare': tagged(TAGS.common, TAGS.rare),
  'A tag and a word': ({ target }) =>
    target(
      `/api/bookmarks?tag=${TAGS.frequent}&q=${TERMS.common}`,
      (row) => row.tags.includes(TAGS.frequent) && hasWord(row, TERMS.common),
    ),
  'Without a word': ({ target }) =>
    target(`/api/bookmarks?q=-${TERMS.common}`, (row) => !hasWord(row, TERMS.common)),
  'By title': (of) => byTitle(of, '', () => true),
  'By title, common tag': (of) =>
    byTitle(of, `&tag=${TAGS.common}`, ({ tags }) => tags.includes(TAGS.common)),
  'By title, rare tag': (of) =>
    byTitle(of, `&tag=${TAGS.rare}`, ({ tags }) => tags.includes(TAGS.rare)),
};

export async function scale(stage: Stage, prefix = ''): Promise<void> {
  const [small, large] = [await collection(stage, 1000), await collection(stage, 100_000)];
  for (const [work, targetOf] of Object.entries(LISTS)) {
    await compare(
      `${prefix}${work}, time at 100,000 ÷ at 1,000`,
      [targetOf(large), targetOf(small)],
      0.5,
      1.5,
    );
  }
  const plain = large.target('/api/bookmarks');
  for (const [work, targetOf] of Object.entries(FILTERS)) {
    await compare(`${prefix}${work}, p95 ÷ the plain list's`, [targetOf(large), plain], 0.95, 10);
  }
}

export async function million(stage: Stage): Promise<void> {
  const [small, large] = [await collection(stage, 1000), await collection(stage, 1_000_000)];
  for (const [work, targetOf] of Object.entries(LISTS)) {
    await compare(
      `${work}, time at 1,000,000 ÷ at 1,000`,
      [targetOf(large), targetOf(small)],
      0.5,
      1.5,
    );
  }
}
