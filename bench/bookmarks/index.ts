import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { withEmbedded } from '../../scripts/embedded/index.ts';
import { exitWithError, StartError } from '../../src/core/errors.ts';
import { stopSignal } from '../../src/core/server/shutdown.ts';
import { assets, importing, memory, throughput } from './measures.ts';
import { onPostgres15 } from './postgres-15.ts';
import { million, scale } from './scale.ts';
import { team } from './shared+teams.ts'; // with teams
import { openStage } from './stage.ts';

// `npm run bench -- throughput scale` runs only those. `million` runs only when it is named.
const MEASURES = {
  throughput,
  team, // with teams
  scale,
  postgres15: onPostgres15,
  importing,
  memory,
  assets,
  million,
};
const asked = process.argv.slice(2);
const chosen = Object.entries(MEASURES).filter(([name]) =>
  asked.length === 0 ? name !== 'million' : asked.includes(name),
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
