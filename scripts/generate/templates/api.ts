import type { Field } from '../fields.ts';
import type { Names } from '../names.ts';

export function apiFiles(names: Names, fields: Field[]): Record<string, string> {
  const folder = `src/features/${names.slug}`;
  return {
    [`${folder}/repository.ts`]: repository(names, fields),
    [`${folder}/api.ts`]: api(names),
    [`${folder}/index.ts`]: index(names),
  };
}

function repository({ slug, table, one, One, Many }: Names, fields: Field[]): string {
  const dates = fields.filter(({ type }) => type === 'date');
  const data = (from: string, ...more: string[]) =>
    `{ ${[`...${from}`, ...more, ...dates.map(({ name }) => `${name}: ${from}.${name} && new Date(${from}.${name})`)].join(', ')} }`;
  const readsBack = fields.some(({ type }) => type === 'date' || type === 'decimal');
  const stored = (row: string) =>
    readsBack ? `read${One}(db, ownerId, ${row}.id)` : `toDto(${One}, ${row})`;
  const reader = `
// Prisma would answer with a time for a date, and drop a decimal's last zeros.
async function read${One}(db: Database, ownerId: string, id: string): Promise<${One}> {
  const sql = 'select * from "${table}" where id = :id and owner_id = :ownerId';
  return ${One}.parse(await db.query.single(${One}, sql, { id, ownerId }));
}
`;
  return `import type { Database } from '../../core/db/database.ts';
import { NEWEST_FIRST, type Page } from '../../core/db/paging.ts';
import { toDto } from '../../core/db/row-mapper.ts';
import { ownedRecord } from '../../core/http/resolvers.ts';
import { searchPage } from '../../core/search/search.ts';
import { ${One}, type ${One}Changes, type ${One}Query, type New${One} } from './schema.ts';

export const ${one} = ownedRecord('${table}', ${One});

export function list${Many}(db: Database, ownerId: string, query: ${One}Query): Promise<Page<${One}>> {
  const order = { ...NEWEST_FIRST, descending: query.sort === 'newest' };
  return searchPage(db, ${One}, { table: '${table}', ownerId }, { ...query, ...order });
}

export async function create${One}(db: Database, ownerId: string, input: New${One}): Promise<${One}> {
  const created = await db.prisma.${one}.create({ data: ${data('input', 'ownerId')} });
  db.announce({ ownerId, collection: '${slug}', action: 'created', id: created.id });
  return ${stored('created')};
}

export async function update${One}(db: Database, ownerId: string, id: string, changes: ${One}Changes): Promise<${One}> {
  const updated = await db.prisma.${one}.update({ where: { id, ownerId }, data: ${dates.length ? data('changes') : 'changes'} });
  db.announce({ ownerId, collection: '${slug}', action: 'updated', id });
  return ${stored('updated')};
}

export async function delete${One}(db: Database, ownerId: string, id: string): Promise<void> {
  await db.prisma.${one}.delete({ where: { id, ownerId } });
  db.announce({ ownerId, collection: '${slug}', action: 'deleted', id });
}
${readsBack ? reader : ''}`;
}

function api({ slug, table, one, One, Many, singular, plural }: Names): string {
  const tool = singular.replaceAll(' ', '_');
  return `import { pageOf } from '../../core/db/paging.ts';
import { requireCurrent } from '../../core/http/etag.ts';
import { type Route, route } from '../../core/http/route.ts';
import { ${one}, create${One}, delete${One}, list${Many}, update${One} } from './repository.ts';
import { ${One}, ${One}Changes, ${One}Query, New${One} } from './schema.ts';

export const ${one}Api: Route[] = [
  route('GET', '/api/${slug}', {
    summary: 'List or search ${plural}',
    tool: 'search_${table}',
    query: ${One}Query,
    response: pageOf(${One}),
    handler: ({ db, user, query }) => list${Many}(db, user.id, query),
  }),

  route('POST', '/api/${slug}', {
    summary: 'Add one ${singular}',
    tool: 'add_${tool}',
    transactional: true,
    body: New${One},
    response: ${One},
    status: 201,
    handler: ({ db, user, body }) => create${One}(db, user.id, body),
  }),

  route('GET', '/api/${slug}/:id', {
    summary: 'Get one ${singular}',
    tool: 'get_${tool}',
    resource: { uri: '${slug}/{id}' },
    resolve: { ${one} },
    response: ${One},
    handler: ({ ${one} }) => ${one},
  }),

  route('PATCH', '/api/${slug}/:id', {
    summary: 'Change one ${singular}',
    tool: 'change_${tool}',
    transactional: true,
    resolve: { ${one} },
    body: ${One}Changes,
    response: ${One},
    handler({ db, user, request, ${one}, body }) {
      requireCurrent(request, ${one});
      return update${One}(db, user.id, ${one}.id, body);
    },
  }),

  route('DELETE', '/api/${slug}/:id', {
    summary: 'Delete one ${singular}',
    tool: 'delete_${tool}',
    transactional: true,
    resolve: { ${one} },
    handler({ db, user, request, ${one} }) {
      requireCurrent(request, ${one});
      return delete${One}(db, user.id, ${one}.id);
    },
  }),
];
`;
}

function index({ slug, table, feature, one, One, Many }: Names): string {
  return `import type { Feature } from '../../core/feature.ts';
import { allRecords } from '../../core/transfer/export.ts';
import { ${one}Api } from './api.ts';
import { ${one}Pages } from './pages.ts';
import { list${Many} } from './repository.ts';
import { ${One}, ${One}Query } from './schema.ts';

export const ${feature}: Feature = {
  name: '${slug}',
  routes: [...${one}Api, ...${one}Pages],
  navigation: { path: '/${slug}', label: '${slug}.title' },
  homePanel: {
    template: '${slug}/_panel',
    load: (db, ownerId) => list${Many}(db, ownerId, ${One}Query.parse({ limit: 5 })),
  },
  count: { label: '${slug}.title', table: '${table}' },
  exportData: (db, ownerId) => allRecords(db, ${One}, { table: '${table}', ownerId }),
};
`;
}
