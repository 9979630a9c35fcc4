import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { withEmbedded } from '../../scripts/embedded/index.ts';
import { exitWithError, StartError } from '../../src/core/errors.ts';
import { stopSignal } from '../../src/core/server/shutdown.ts';
import { assets, importing, memory, throughput } from '../bookmarks/measures.ts'; // with bookmarks
import { onPostgres15 } from '../bookmarks/postgres-15.ts'; // with bookmarks
import { million, scale } from '../bookmarks/scale.ts'; // with bookmarks
import { team } from '../bookmarks/shared+teams.ts'; // with bookmarks, teams
import { manyResources } from '../declared/many.ts';
import { resourceImport, resources, resourcesAtScale } from '../declared/measures.ts';
import { rules } from '../declared/rules+teams.ts'; // with teams
import { openStage } from './stage.ts';

// `npm run bench -- resources rules` runs only those. Those with a million rows run only when they are named.
const MEASURES = {
  resources,
  rules, // with teams
  'resource-import': resourceImport,
  'many-resources': manyResources,
  'resource-million': resourcesAtScale,
  throughput, // with bookmarks
  team, // with bookmarks, teams
  scale, // with bookmarks
  postgres15: onPostgres15, // with bookmarks
  importing, // with bookmarks
  memory, // with bookmarks
  assets, // with bookmarks
  million, // with bookmarks
};
const asked = process.argv.slice(2);
const chosen = Object.entries(MEASURES).filter(([name]) =>
  asked.length === 0 ? !name.endsWith('million') : asked.includes(name),
);

const DATA_DIR = mkdtempSync(join(tmpdir(), 'bench-'));
process.on('exit', () => rmSync(DATA_DIR, { recursive: true, force: true }));

await withEmbedded({ DATA_DIR }, async (urls) => {
  if (chosen.length < asked.length)
    throw new StartError(`Choose among: ${Object.keys(MEASURES).join(', ')}.`);
  if (urls.REDIS_URL === 'none') throw new StartError('The benchmark needs redis-server on PATH.');
  const stage = await openStage(urls);
  stopSignal().then(stage.close);
  console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}\n`);
  console.log('| Work | Result | Target | Medians |\n|---|---|---|---|');
  try {
    for (const [, measure] of chosen) await measure(stage);
  } finally {
    await stage.close();
  }
}).catch(exitWithError);
