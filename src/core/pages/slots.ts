import type { FastifyInstance } from 'fastify';
import { hasOwnerRole, type OwnerRoles } from '../auth/owner.ts';
import type { Awaitable, Context, PublicContext } from '../http/route.ts';
import type { Model } from './models.ts';

/** A template that a feature puts wherever another says `{{slot "name" a=b}}`. */
export type Fill = {
  slot: string;
  template: string;
  /** Below a shared owner's prefix, the roles that see it. By default owners, editors and viewers. */
  ownerRoles?: OwnerRoles;
} & (
  | { public?: false; load?: Load<Context> }
  /** Shown to visitors too. */
  | { public: true; load?: Load<PublicContext> }
);

/** The template sees the slot's arguments and what this returns. Null leaves it out. */
type Load<C> = (context: C, given: Model) => Awaitable<Model | null>;

type FillsBySlot = Map<string, (Fill & { anyOwner: boolean })[]>;

// Users' text cannot contain this, as it is escaped.
const MARK = /<!--slot (\d+)-->/g;

const fillsOfApp = new WeakMap<object, FillsBySlot>();

/**
 * Templates render without waiting, so a fill that loads data first leaves a mark. Only what a page
 * has really placed is loaded. With `load` off, such fills are left out.
 */
export function openSlots(context: PublicContext, root: Model, { load = true } = {}) {
  const { server } = context.request;
  const marked: (() => Promise<string>)[] = [];

  function isShown(fill: Fill & { anyOwner: boolean }): boolean {
    const { user, owner } = context;
    if (!user || !owner) return Boolean(fill.public);
    return (fill.anyOwner || !owner.path) && hasOwnerRole(owner, fill.ownerRoles);
  }

  function place(fill: Fill, given: Model): string {
    const render = (data: Model | null) =>
      data ? server.templates.render(fill.template, { ...given, ...data }, root) : '';
    if (!fill.load) return render({});
    if (!load) return '';
    return `<!--slot ${marked.push(async () => complete(render(await dataOf(fill, context, given)))) - 1}-->`;
  }

  /** Replaces each mark with its fill. */
  async function complete(html: string): Promise<string> {
    if (marked.length === 0) return html;
    const filled = await Promise.all(
      Array.from(html.matchAll(MARK), ([, index]) => marked[Number(index)]?.()),
    );
    return html.replace(MARK, () => filled.shift() ?? '');
  }

  return {
    complete,
    offer: (name: string, given: Model): string =>
      (fillsOf(server).get(name) ?? [])
        .filter(isShown)
        .map((fill) => place(fill, given))
        .join(''),
  };
}

function dataOf(fill: Fill, context: PublicContext, given: Model): Awaitable<Model | null> {
  const { user, owner } = context;
  if (fill.public) return fill.load?.(context, given) ?? null;
  return (user && owner && fill.load?.({ ...context, user, owner }, given)) ?? null;
}

function fillsOf({ features }: FastifyInstance): FillsBySlot {
  const known = fillsOfApp.get(features);
  if (known) return known;
  const all = features.flatMap(({ fills = [], homePanel, anyOwner, ownerPrefix }) => {
    const panel: Fill[] = homePanel
      ? [
          {
            slot: 'home',
            template: homePanel.template,
            load: ({ db, owner }: Context) => homePanel.load(db, owner.id),
          },
        ]
      : [];
    return [...panel, ...fills].map((fill) => ({
      ...fill,
      anyOwner: Boolean(anyOwner || ownerPrefix),
    }));
  });
  const bySlot = Map.groupBy(all, ({ slot }) => slot);
  fillsOfApp.set(features, bySlot);
  return bySlot;
}
