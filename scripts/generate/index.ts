import { parseArgs } from 'node:util';
import { exitWithError, messageOf, StartError } from '../../src/core/errors.ts';
import { tables } from '../../src/resources/table.ts';
import { addTo, copyViews } from './change.ts';
import { createResource } from './create.ts';
import { namesOf, slugOf } from './names.ts';
import { carryOut, type Outcome } from './outcome.ts';
import { parseSpecs } from './specs.ts';

const USAGE = `Usage: npm run generate -- notes title:string 'body:text?' done:boolean
         [--import] [--history] [--team-only] [--singular NAME] [--adopt] [--dry-run]
   or: npm run generate -- notes --add 'due:date?' [--import] [--history] [--dry-run]
   or: npm run generate -- notes --views`;

function readArguments() {
  const flag = { type: 'boolean' } as const;
  try {
    return parseArgs({
      allowPositionals: true,
      options: {
        ...{ add: flag, views: flag, adopt: flag, 'dry-run': flag },
        ...{ import: flag, history: flag, 'team-only': flag, singular: { type: 'string' } },
      },
    });
  } catch (error) {
    throw new StartError(`${messageOf(error).split('. ')[0]}.\n${USAGE}`);
  }
}

async function outcomeOf({
  values,
  positionals,
}: ReturnType<typeof readArguments>): Promise<Outcome> {
  const [name, ...given] = positionals;
  const switches = {
    ...(values['team-only'] && { teamOnly: true }),
    ...(values.history && { history: true }),
    ...(values.import && { import: true }),
  };
  const hasWork = given.length > 0 || (values.add && Object.keys(switches).length > 0);
  if (!name || Boolean(hasWork) === Boolean(values.views)) throw new StartError(USAGE);
  // Imported only now, since a wrong declaration throws as it is imported.
  const app = await (await import('../offline-app.ts')).describeApp();
  const features = app.features.map((each) => each.name);

  if (!values.add && !values.views) {
    const names = namesOf(name, values.singular);
    const specs = await parseSpecs(given, { slug: names.slug, features, taken: [] });
    return createResource(app, names, specs, { ...switches, adopt: values.adopt });
  }
  const slug = slugOf(name, features);
  const table = tables.get(slug);
  if (!table)
    throw new StartError(
      features.includes(slug)
        ? `${slug} is written by hand, so change its files yourself, or make it a resource with --adopt: see docs/resources.md.`
        : `There is no resource ${slug}. These are there: ${[...tables.keys()].join(', ') || 'none'}.`,
    );
  if (values.views) return copyViews(table);
  const specs = await parseSpecs(given, { slug, features, taken: [...table.all.keys()] });
  return addTo(table, app.features, specs, switches);
}

try {
  const given = readArguments();
  console.log(carryOut(await outcomeOf(given), given.values['dry-run']).join('\n'));
} catch (error) {
  exitWithError(error);
}
