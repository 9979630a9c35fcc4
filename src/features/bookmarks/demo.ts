import type { AuthUser, Database } from '../../core/index.ts';
import { createBookmark } from './repository.ts';
import type { NewBookmark } from './schema.ts';

const BOOKMARKS: NewBookmark[] = [
  {
    url: 'https://en.wikipedia.org/wiki/Cairn',
    title: 'Cairn',
    note: 'A pile of stones that shows the way to whoever comes next.',
    tags: ['walking'],
    shared: true,
  },
  { url: 'https://vi.wikipedia.org/wiki/Phở', title: 'Phở Hà Nội', tags: ['cooking', 'Việt Nam'] },
  {
    url: 'https://redis.io/docs/latest/commands/',
    title: 'Redis commands',
    tags: ['databases', 'reference'],
  },
  {
    url: 'https://use-the-index-luke.com/no-offset',
    title: 'Paging without an offset',
    note: 'Why the last page of a list can be as quick as the first.',
    tags: ['databases', 'performance'],
    shared: true,
  },
  {
    url: 'https://www.postgresql.org/docs/current/',
    title: 'The PostgreSQL manual',
    tags: ['databases', 'reference'],
  },
  {
    url: 'https://fastify.dev/docs/latest/Reference/Lifecycle/',
    title: 'The life of a Fastify request',
    note: 'Which hook runs when.',
    tags: ['node', 'reference'],
  },
];

export async function addDemoBookmarks(db: Database, user: AuthUser): Promise<void> {
  for (const bookmark of BOOKMARKS) await createBookmark(db, user.id, bookmark);
}

const SHARED_BY_SEVERAL: NewBookmark[] = [
  { url: 'https://www.openstreetmap.org/', title: 'OpenStreetMap', tags: ['maps'] },
  {
    url: 'https://en.wikipedia.org/wiki/Naismith%27s_rule',
    title: 'How long a walk takes',
    note: 'An hour for every 5 km, and another for every 600 m uphill.',
    tags: ['planning'],
  },
  { url: 'https://en.wikipedia.org/wiki/Fansipan', title: 'Fansipan', tags: ['planning', 'peaks'] },
];

export async function addSharedDemoBookmarks(db: Database, ownerId: string): Promise<void> {
  for (const bookmark of SHARED_BY_SEVERAL) await createBookmark(db, ownerId, bookmark);
}
