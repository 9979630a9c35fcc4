import { z } from 'zod';
import { repeatable } from '../fields.ts';
import { page, type Resolver, type Route, route } from '../http/route.ts';
import { localPath } from '../http/urls.ts';
import { redirect, view } from '../pages/page.ts';
import { type Collection, changeSeveral, listTags, renameTag } from './repository.ts';
import { BulkChange, TagCount, TagLine, TagQuery, TagRename } from './schema.ts';

const Changed = z.object({ changed: z.int() });

const BulkForm = BulkChange.extend({
  ids: repeatable(z.array(z.guid()).max(1000)),
  tags: TagLine.default([]),
  back: z.string().optional(),
});

/** The tag list, renaming, and changes to several records, for the table and the path `name`. */
export function tagRoutes(name: string): Route[] {
  const collection: Resolver<Collection> = ({ user }) => ({ table: name, ownerId: user.id });
  const tags: Resolver<TagCount[]> = ({ db, user }) =>
    listTags(db, { table: name, ownerId: user.id }, { q: '' });

  return [
    route('GET', `/api/${name}/tags`, {
      summary: `List the tags of ${name}, with counts`,
      resource: { uri: `${name}/tags` },
      resolve: { collection },
      query: TagQuery,
      response: z.object({ items: z.array(TagCount) }),
      handler: async ({ db, collection, query }) => ({
        items: await listTags(db, collection, query),
      }),
    }),

    route('POST', `/api/${name}/tags/rename`, {
      summary: 'Rename a tag, or merge it into another',
      errors: [404],
      transactional: true,
      resolve: { collection },
      body: TagRename,
      response: Changed,
      handler: async ({ db, collection, body }) => ({
        changed: await renameTag(db, collection, body),
      }),
    }),

    route('POST', `/api/${name}/bulk`, {
      summary: `Tag, untag or delete several ${name}`,
      transactional: true,
      resolve: { collection },
      body: BulkChange,
      response: Changed,
      handler: async ({ db, collection, body }) => ({
        changed: await changeSeveral(db, collection, body),
      }),
    }),

    page('GET', `/${name}/tags`, {
      resolve: { collection, tags },
      handler: ({ collection, tags }) => view('_collection/tags', { collection, tags }),
    }),

    page('POST', `/${name}/tags`, {
      transactional: true,
      form: '_collection/tags',
      resolve: { collection, tags },
      body: TagRename,
      async handler({ db, collection, body }) {
        const count = await renameTag(db, collection, body);
        return redirect(`/${name}/tags`, 'core.bulk.changed', { count });
      },
    }),

    page('POST', `/${name}/bulk`, {
      transactional: true,
      resolve: { collection },
      body: BulkForm,
      async handler({ db, collection, body }) {
        const back = localPath(body.back ?? `/${name}`);
        if (body.ids.length === 0) return redirect(back, 'core.bulk.select_first');
        if (body.action !== 'delete' && body.tags.length === 0)
          return redirect(back, 'core.bulk.type_first');
        const count = await changeSeveral(db, collection, body);
        return redirect(
          back,
          body.action === 'delete' ? 'core.bulk.deleted' : 'core.bulk.changed',
          { count },
        );
      },
    }),
  ];
}
