import { type Files, hasTags, homeOf, importsOf, type Plan, whose } from '../plan.ts';

export function pageFiles(plan: Plan): Files {
  const { slug, table, one, One, Many, fields } = plan;
  const who = whose(plan);
  const recordPath = (id: string, feature = slug) => `\`/${feature}/\${${id}}\``;
  const list = hasTags(plan)
    ? `async handler({ db, ${who}, query }) {
      const [list, tags] = await Promise.all([
        list${Many}(db, ${who}.id, query),
        mostUsedTags(db, { table: '${table}', ownerId: ${who}.id }),
      ]);
      return view('${slug}/index', { ...list, tags, selectable: ${plan.personal ? 'true' : 'owner.canWrite'} });
    }`
    : `handler: async ({ db, ${who}, query }) => view('${slug}/index', await list${Many}(db, ${who}.id, query))`;
  const hasParent = fields.some(({ pointer }) => pointer?.isParent);
  const home = homeOf(plan);
  const afterDeleting = home
    ? recordPath(`${one}.${home.name}`, home.pointer?.feature)
    : `'/${slug}'`;
  const inForm = fields.flatMap(({ name, toForm }) =>
    toForm ? `${name}: ${toForm(`${one}.${name}`)}` : [],
  );
  const code = `import { requireCurrent } from '../../core/http/etag.ts';
import { page, type Route } from '../../../src/core/http/route.ts';
import { backPath } from '../../../src/core/http/urls.ts';
import { editForm } from '../../../src/core/forms/edits.ts';
import { redirect, view } from '../../../src/core/pages/page.ts';
import { ${one}, create${One}, delete${One}, list${Many}, update${One} } from './repository.ts';
import { ${One}Form, ${One}Query } from './schema.ts';
${importsOf(plan, 'pages')}

export const ${one}Pages: Route[] = [
  page('GET', '/${slug}', {
    json: true,
    query: ${One}Query,
    ${list},
  }),

  page('GET', '/${slug}/new', { needsWrite: true, handler: () => view('${slug}/new') }),

  page('POST', '/${slug}/new', {
    transactional: true,
    form: '${slug}/new',
    body: ${One}Form,
    async handler({ db, ${who}, ${hasParent ? 'request, ' : ''}body }) {
      const { id } = await create${One}(db, ${who}.id, body);
      return redirect(${hasParent ? 'backPath(request) ?? ' : ''}${recordPath('id')}, '${slug}.added');
    },
  }),

  page('GET', '/${slug}/:id', {
    json: true,
    resolve: { ${one} },
    handler: ({ ${one} }) => view('${slug}/_show', { ${one} }),
  }),

  page('GET', '/${slug}/:id/edit', {
    needsWrite: true,
    resolve: { ${one} },
    handler: ({ ${one} }) => view('${slug}/_edit', { ${one}, form: editForm(${one}${inForm.length ? `, { ${inForm} }` : ''}) }),
  }),

  page('POST', '/${slug}/:id/edit', {
    transactional: true,
    form: '${slug}/_edit',
    resolve: { ${one} },
    body: ${One}Form,
    async handler({ db, ${who}, request, ${one}, body }) {
      requireCurrent(request, ${one});
      await update${One}(db, ${who}.id, ${one}.id, body);
      return redirect(${recordPath(`${one}.id`)}, '${slug}.saved');
    },
  }),

  page('POST', '/${slug}/:id/delete', {
    transactional: true,
    resolve: { ${one} },
    async handler({ db, ${who}, ${one} }) {
      await delete${One}(db, ${who}.id, ${one}.id);
      return redirect(${afterDeleting}, '${slug}.deleted');
    },
  }),
];
`;
  return { [`src/features/${slug}/pages.ts`]: code };
}
