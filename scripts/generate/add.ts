import { existsSync, readFileSync } from 'node:fs';
import type { FastifyInstance } from 'fastify';
import { StartError } from '../../src/core/errors.ts';
import { mergeFile } from '../merge/index.ts';
import { type Choices, choicesPath, recordedChoices } from './choices.ts';
import { formatted } from './format.ts';
import type { Names } from './names.ts';
import type { Outcome } from './outcome.ts';
import type { Files, Plan } from './plan.ts';
import { choicesFile, filesOf, planOf } from './planning.ts';
import { modelOf } from './targets.ts';
import { fieldsMigration } from './templates/migrations.ts';

/** Makes the feature's files as they were and as they should be, and merges the difference in. */
export function addToFeature(app: FastifyInstance, names: Names, more: Choices): Outcome {
  const before = planSoFar(app, names);
  const plan = planOf(app, names, {
    fields: [...before.fields.map(({ spec }) => spec), ...more.fields],
    import: before.transfer || more.import,
    personal: before.personal,
  });
  refuseAdditions(before, plan);

  const [old, wanted] = [formatted(filesOf(before)), formatted(filesOf(plan))];
  const merged: Files = {};
  const [notes, conflicts]: [string[], string[]] = [[], []];
  for (const [path, theirs] of Object.entries(wanted)) {
    const [base, ours] = [old[path], existsSync(path) ? readFileSync(path, 'utf8') : undefined];
    if (base === theirs) continue;
    if (ours === undefined && base !== undefined) {
      notes.push(`${path} was deleted, so what the new fields add to it is left out.`);
      continue;
    }
    const result = mergeFile(path, { base, ours, theirs }, 'generated');
    merged[path] = result.text;
    conflicts.push(...result.conflicts);
  }
  const files = formatted(
    { ...fieldsMigration(before, plan), ...merged, ...choicesFile(plan) },
    { edited: true },
  );
  return { plan, files, notes, conflicts };
}

function planSoFar(app: FastifyInstance, names: Names): Plan {
  const feature = app.features.find(({ name }) => name === names.slug);
  if (!feature)
    throw new StartError(
      `There is no feature ${names.slug} to add to. Leave out --add to generate it.`,
    );
  const recorded = recordedChoices(names);
  if (recorded) return planOf(app, names, recorded);
  throw new StartError(
    `Nothing was written: ${names.slug} has no ${choicesPath(names.slug)}, so add the field by hand.`,
  );
}

function refuseAdditions(before: Plan, after: Plan): void {
  const added = after.fields.slice(before.fields.length);
  if (added.length === 0 && before.transfer)
    throw new StartError(`${after.slug} has import and export already.`);
  for (const { name, spec, required, pointer } of added) {
    if (new RegExp(`^ +${name} `, 'm').test(modelOf(after)))
      throw new StartError(`${after.slug} has a field "${name}" already.`);
    if (required) {
      const way = pointer
        ? `Add ${spec}? instead.`
        : `Give it a default, as in ${spec}=VALUE, or add ${spec}? instead.`;
      throw new StartError(
        `"${spec}" is required, and the rows that exist would have no value for it. ${way}`,
      );
    }
  }
}
