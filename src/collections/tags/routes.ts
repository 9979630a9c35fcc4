import { z } from 'zod';
import type { Page } from '../../core/index.ts';
import {
  Problem,
  page,
  type Resolver,
  type Route,
  redirect,
  repeatable,
  route,
  validate,
  view,
} from '../../core/index.ts';
import { localPath } from '../../core/platform.ts';
import {
  type Collection,
  changeSeveral,
  deleteTag,
  listTags,
  pageOfTags,
  renameTag,
  wouldMerge,
} from './repository.ts';
import { BulkChange, Tag, TagCount, TagLine, TagQuery, TagRename } from './schema.ts';

const TAGS_IN_A_REPLY = 5000;
const TAGS_ON_A_PAGE = 1000;

const TagName = z.object({ name: Tag.min(1) });
const Changed = z.object({ changed: z.int() });

const BulkForm = BulkChange.extend({
  ids: repeatable(z.array(z.guid()).max(1000)),
  tags: TagLine.default([]),
  back: z.string().optional(),
});

/** The tag list, renaming, deleting, and changes to several records, under the path `name`. */
export function tagRoutes(
  name: string,
  table = name,
  collection: Resolver<Collection> = ({ owner }) => ({
    table,
    name,
    ownerId: owner.id,
    isReadOnly: !owner.canWrite,
  }),
): Route[] {
  const tagPage: Resolver<Page<TagCount>> = async (context) => {
    const found = await collection(context);
    return (
      found &&
      pageOfTags(context.db, found, validate(TagQuery, context.request.query), TAGS_ON_A_PAGE)
    );
  };

  return [
    route('GET', `/api/${name}/tags`, {
      summary: `List the tags of ${name}, with counts`,
      resource: { uri: `${name}/tags` },
      resolve: { collection },
      query: TagQuery,
      response: z.object({ items: z.array(TagCount), nextCursor: z.string().optional() }),
      async handler({ db, collection, query }) {
        if (query.limit) return { items: await listTags(db, collection, query) };
        const { items, nextCursor } = await pageOfTags(db, collection, query, TAGS_IN_A_REPLY);
        return { items, nextCursor: nextCursor ?? undefined };
      },
    }),

    route('POST', `/api/${name}/tags/rename`, {
      summary: 'Rename a tag, or merge it into another',
      errors: [404],
      lane: 'bulk',
      transactional: true,
      resolve: { collection },
      body: TagRename,
      response: Changed,
      handler: async ({ db, collection, body }) => ({
        changed: await renameTag(db, collection, body),
      }),
    }),

    route('POST', `/api/${name}/tags/delete`, {
      summary: `Take a tag off all ${name}`,
      errors: [404],
      lane: 'bulk',
      transactional: true,
      resolve: { collection },
      body: TagName,
      response: Changed,
      handler: async ({ db, collection, body }) => ({
        changed: await deleteTag(db, collection, body.name),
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
      resolve: { collection, tagPage },
      handler: ({ collection, tagPage }) => view('_collection/tags', { collection, tagPage }),
    }),

    page('POST', `/${name}/tags`, {
      lane: 'bulk',
      transactional: true,
      form: '_collection/tags',
      resolve: { collection, tagPage },
      body: TagRename.extend({ merge: z.string().optional() }),
      async handler({ db, collection, body }) {
        const merges = await wouldMerge(db, collection, body);
        // The confirmation names its tag, so that it does not count for another that is typed after it.
        if (merges && body.merge !== body.to) {
          const faults = [{ field: 'to', key: 'core.tags.exists' }];
          throw new Problem(409, 'core.tags.exists', {
            faults,
            form: { values: { merge: body.to } },
          });
        }
        const count = await renameTag(db, collection, body);
        return redirect(`/${name}/tags`, merges ? 'core.tags.merged' : 'core.bulk.changed', {
          count,
        });
      },
    }),

    page('POST', `/${name}/tags/delete`, {
      lane: 'bulk',
      transactional: true,
      resolve: { collection },
      body: TagName,
      async handler({ db, collection, body }) {
        const count = await deleteTag(db, collection, body.name);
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
