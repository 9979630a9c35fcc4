import { type Files, type Plan, whose } from '../plan.ts';
import { featureIndex } from './feature.ts';
import { repository } from './repository.ts';

export function apiFiles(plan: Plan): Files {
  const folder = `src/features/${plan.slug}`;
  return {
    [`${folder}/repository.ts`]: repository(plan),
    [`${folder}/api.ts`]: api(plan),
    [`${folder}/index.ts`]: featureIndex(plan),
  };
}

function api(plan: Plan): string {
  const { slug, table, one, One, Many, singular, plural } = plan;
  const who = whose(plan);
  const tool = singular.replaceAll(' ', '_');
  return `import { pageOf } from '../../core/db/paging.ts';
import { requireCurrent } from '../../../src/core/forms/edits.ts';
import { type Route, route } from '../../../src/core/http/route.ts';
import { ${one}, create${One}, delete${One}, list${Many}, update${One} } from './repository.ts';
import { ${One}, ${One}Changes, ${One}Query, New${One} } from './schema.ts';

export const ${one}Api: Route[] = [
  route('GET', '/api/${slug}', {
    summary: 'List or search ${plural}',
    tool: 'search_${table}',
    query: ${One}Query,
    response: pageOf(${One}),
    handler: ({ db, ${who}, query }) => list${Many}(db, ${who}.id, query),
  }),

  route('POST', '/api/${slug}', {
    summary: 'Add one ${singular}',
    tool: 'add_${tool}',
    transactional: true,
    body: New${One},
    response: ${One},
    status: 201,
    handler: ({ db, ${who}, body }) => create${One}(db, ${who}.id, body),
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
    handler({ db, ${who}, request, ${one}, body }) {
      requireCurrent(request, ${one});
      return update${One}(db, ${who}.id, ${one}.id, body);
    },
  }),

  route('DELETE', '/api/${slug}/:id', {
    summary: 'Delete one ${singular}',
    tool: 'delete_${tool}',
    transactional: true,
    resolve: { ${one} },
    handler({ db, ${who}, request, ${one} }) {
      requireCurrent(request, ${one});
      return delete${One}(db, ${who}.id, ${one}.id);
    },
  }),
];
`;
}
