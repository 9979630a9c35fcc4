import { filtersOf, hasTags, importsOf, type Plan, pointersOf } from '../plan.ts';

export function repository(plan: Plan): string {
  const { slug, table, one, One, Many, fields } = plan;
  const converted = (from: string) =>
    fields.flatMap(({ name, toPrisma }) =>
      toPrisma ? `${name}: ${toPrisma(`${from}.${name}`)}` : [],
    );
  const data = (from: string, ...more: string[]) =>
    `{ ${[`...${from}`, ...more, ...converted(from)].join(', ')} }`;
  const check = (from: string) =>
    pointersOf(plan).length ? `await requirePointers(db, ownerId, ${one}Pointers, ${from});\n` : '';
  const search = `${hasTags(plan) ? 'q, tag' : 'q'}, limit, cursor`;
  const list = filtersOf(plan).length
    ? `const { ${search}, sort, ...filters } = query;
  const order = { ...NEWEST_FIRST, descending: sort === 'newest' };
  return searchPage(db, ${One}, { table: '${table}', ownerId }, { ${search}, filters, ...order });`
    : `const order = { ...NEWEST_FIRST, descending: query.sort === 'newest' };
  return searchPage(db, ${One}, { table: '${table}', ownerId }, { ...query, ...order });`;
  const readsBack = fields.some((field) => field.readsBack);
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
import { NEWEST_FIRST, type Page } from '../../../src/core/db/paging.ts';
import { toDto } from '../../../src/core/db/row-mapper.ts';
import { ownedRecord } from '../../../src/core/http/resolvers.ts';
import { requirePointers } from '../../../src/collections/references/repository.ts';
import { searchPage } from '../../../src/collections/search/search.ts';
import { ${one}Pointers } from './pointers.ts';
import { ${One}, type ${One}Changes, type ${One}Query, type New${One} } from './schema.ts';
${importsOf(plan, 'repository')}

export const ${one} = ownedRecord('${table}', ${One});

export function list${Many}(db: Database, ownerId: string, query: ${One}Query): Promise<Page<${One}>> {
  ${list}
}

export async function create${One}(db: Database, ownerId: string, input: New${One}): Promise<${One}> {
  ${check('input')}const created = await db.prisma.${one}.create({ data: ${data('input', 'ownerId')} });
  db.announce({ ownerId, collection: '${slug}', action: 'created', id: created.id });
  return ${stored('created')};
}

export async function update${One}(db: Database, ownerId: string, id: string, changes: ${One}Changes): Promise<${One}> {
  ${check('changes')}const updated = await db.prisma.${one}.update({ where: { id, ownerId }, data: ${converted('changes').length ? data('changes') : 'changes'} });
  db.announce({ ownerId, collection: '${slug}', action: 'updated', id });
  return ${stored('updated')};
}

export async function delete${One}(db: Database, ownerId: string, id: string): Promise<void> {
  await db.prisma.${one}.delete({ where: { id, ownerId } });
  db.announce({ ownerId, collection: '${slug}', action: 'deleted', id });
}
${readsBack ? reader : ''}`;
}
