import type { Names } from '../names.ts';

export function pageFiles({ slug, one, One, Many }: Names): Record<string, string> {
  const recordPath = (id: string) => `\`/${slug}/\${${id}}\``;
  const code = `import { requireCurrent } from '../../core/http/etag.ts';
import { page, type Route } from '../../core/http/route.ts';
import { editForm } from '../../core/pages/forms.ts';
import { redirect, view } from '../../core/pages/page.ts';
import { ${one}, create${One}, delete${One}, list${Many}, update${One} } from './repository.ts';
import { ${One}Form, ${One}Query } from './schema.ts';

export const ${one}Pages: Route[] = [
  page('GET', '/${slug}', {
    json: true,
    query: ${One}Query,
    handler: async ({ db, user, query }) => view('${slug}/index', await list${Many}(db, user.id, query)),
  }),

  page('POST', '/${slug}/new', {
    transactional: true,
    form: '${slug}/new',
    body: ${One}Form,
    async handler({ db, user, body }) {
      const { id } = await create${One}(db, user.id, body);
      return redirect(${recordPath('id')}, '${slug}.added');
    },
  }),

  page('GET', '/${slug}/:id', {
    json: true,
    resolve: { ${one} },
    handler: ({ ${one} }) => view('${slug}/_show', { ${one} }),
  }),

  page('GET', '/${slug}/:id/edit', {
    resolve: { ${one} },
    handler: ({ ${one} }) => view('${slug}/_edit', { ${one}, form: editForm(${one}) }),
  }),

  page('POST', '/${slug}/:id/edit', {
    transactional: true,
    form: '${slug}/_edit',
    resolve: { ${one} },
    body: ${One}Form,
    async handler({ db, user, request, ${one}, body }) {
      requireCurrent(request, ${one});
      await update${One}(db, user.id, ${one}.id, body);
      return redirect(${recordPath(`${one}.id`)}, '${slug}.saved');
    },
  }),

  page('POST', '/${slug}/:id/delete', {
    transactional: true,
    resolve: { ${one} },
    async handler({ db, user, ${one} }) {
      await delete${One}(db, user.id, ${one}.id);
      return redirect('/${slug}', '${slug}.deleted');
    },
  }),
];
`;
  return { [`src/features/${slug}/pages.ts`]: code };
}
