import { homeOf, importsOf, lines, type Plan, pointersOf } from '../plan.ts';

export function featureIndex(plan: Plan): string {
  const { slug, table, feature, one, One, Many, needs } = plan;
  const hasPointers = pointersOf(plan).length > 0;
  const routes = [
    `${one}Api`,
    `${one}Pages`,
    ...new Set(plan.fields.flatMap((field) => field.routes ?? [])),
    ...(plan.transfer
      ? [`recordTransfer('${slug}', ${One}, New${One}${hasPointers ? `, ${one}Pointers` : ''})`]
      : []),
  ];
  return `import type { Feature } from '../../core/feature.ts';
import { allRecords } from '../../../src/collections/transfer/export.ts';
import { recordTransfer } from '../../../src/collections/transfer/records.ts';
import { ${one}Api } from './api.ts';
import { ${one}Fills } from './fills.ts';
import { ${one}Pages } from './pages.ts';
import { ${one}Pointers } from './pointers.ts';
import { list${Many} } from './repository.ts';
import { ${One}, ${One}Query, New${One} } from './schema.ts';
${importsOf(plan, 'index')}

export const ${feature}: Feature = {
${lines(
  `name: '${slug}',`,
  needs.length > 0 && `needs: ${JSON.stringify(needs)},`,
  !plan.personal && 'anyOwner: true,',
  `routes: [${routes.map((list) => `...${list}`)}],`,
  hasPointers && `fills: ${one}Fills,`,
  !homeOf(plan) &&
    `navigation: { path: '/${slug}', label: '${slug}.title' },
  homePanel: {
    template: '${slug}/_panel',
    load: (db, ownerId) => list${Many}(db, ownerId, ${One}Query.parse({ limit: 5 })),
  },`,
)}
  count: { label: '${slug}.title', table: '${table}' },
  exportData: ({ db }, ownerId) => allRecords(db, ${One}, { table: '${table}', ownerId }),
};
`;
}
