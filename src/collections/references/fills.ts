import { z } from 'zod';
import type { Context, Database, Fill, Model, Page } from '../../core/index.ts';
import { validate } from '../../core/index.ts';
import { pathOf, previousCursor } from '../../core/platform.ts';
import { loadChoice } from './choice.ts';
import { referrerFills } from './referrers.ts';
import { nameOf } from './repository.ts';
import type { Pointers, Target } from './target.ts';

const RECORDS_BELOW = 20;

/**
 * Lets a feature's views show its references, each by its `name`: `FEATURE:link` prints what an `id`
 * refers to, `FEATURE:choice` is a form's field, and `FEATURE:filter` a list's filter.
 */
export function pointerFills(feature: string, pointers: Pointers): Fill[] {
  function targetOf(name: unknown): Target {
    const target = pointers[String(name)];
    if (!target) throw new Error(`The feature ${feature} has no reference "${name}"`);
    return target;
  }

  async function link(context: Context, { name, id }: Model): Promise<Model> {
    const target = targetOf(name);
    const label = typeof id === 'string' && (await nameOf(context, target, id));
    return { label, path: target.path };
  }

  const choice = (context: Context, { name, value }: Model) =>
    loadChoice(context, targetOf(name), String(name), value);

  return [
    { slot: `${feature}:link`, template: '_pointers/link', load: link },
    { slot: `${feature}:choice`, template: '_pointers/choice', load: choice },
    { slot: `${feature}:filter`, template: '_pointers/filter', load: choice },
    ...referrerFills(feature, pointers),
  ];
}

/** Loads a fill of a record's page: one page of the records whose `field` refers to its `id`. */
export function pointingHere<Query>(
  feature: string,
  field: string,
  query: z.ZodType<Query>,
  list: (db: Database, ownerId: string, query: Query) => Promise<Page<object>>,
): (context: Context, given: Model) => Promise<Model> {
  // A page may have several lists, so each has a cursor of its own.
  const parameter = `${feature}.${field}`;
  const Cursors = z.object({ [parameter]: z.unknown().optional() });
  return async ({ db, owner, request }, { id }) => {
    const cursor = Cursors.parse(request.query)[parameter];
    const asked = validate(query, { [field]: id, limit: RECORDS_BELOW, cursor });
    const { items, nextCursor } = await list(db, owner.id, asked);
    const path = encodeURI(pathOf(request));
    const previous = typeof cursor === 'string' && previousCursor(cursor, nextCursor);
    return {
      items,
      within: id,
      firstPage: cursor && path,
      previousPage: previous && `${path}?${parameter}=${previous}`,
      nextPage: nextCursor && `${path}?${parameter}=${nextCursor}`,
    };
  };
}
