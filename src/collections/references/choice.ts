import { z } from 'zod';
import type { Context, Model } from '../../core/index.ts';
import { languageOf, line, validate } from '../../core/index.ts';
import { REDISPLAY } from '../../core/platform.ts';
import { nameOf, newestOptions, optionsByName } from './repository.ts';
import type { Target } from './target.ts';

const MAX_OPTIONS = 100;

const Sent = z.record(z.string(), z.unknown()).catch({});
const Chosen = z.guid().toLowerCase().optional().catch(undefined);
const Wanted = line(100).catch('');

/**
 * The options of the select `field`: the newest, or those that its search box asks for, and always
 * the one that is chosen. Without a `value`, that is the one which the URL names.
 */
export async function loadChoice(
  context: Context,
  target: Target,
  field: string,
  value: unknown,
): Promise<Model> {
  const { db, owner, request } = context;
  const sent = Sent.parse(request.body ?? request.query);
  const chosen = Chosen.parse(value ?? sent[field]);
  const wanted = validate(Wanted, sent[`${REDISPLAY}:${field}`]);
  const [found, label] = await Promise.all([
    wanted
      ? optionsByName(db, owner.id, target, wanted, MAX_OPTIONS + 1)
      : newestOptions(db, owner.id, target, MAX_OPTIONS + 1),
    chosen && nameOf(context, target, chosen),
  ]);
  const { compare } = new Intl.Collator(languageOf(request), { numeric: true });
  const shown = found.slice(0, MAX_OPTIONS);
  const others = shown.filter((option) => option.value !== chosen);
  return {
    options: [
      ...(label ? [{ value: chosen, label }] : []),
      ...others.sort((a, b) => compare(a.label, b.label)),
    ],
    chosen: label && chosen,
    wanted,
    count: shown.length,
    hasMore: found.length > MAX_OPTIONS,
    path: owner.canWrite && target.path,
  };
}
