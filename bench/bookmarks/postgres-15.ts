import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startPostgres } from '../../scripts/embedded/postgres.ts';
import { buildIn } from '../../scripts/embedded/postgres-build.ts';
import { openStage, type Stage } from '../support/stage.ts';
import { scale } from './scale.ts';

const DEBIAN = '/usr/lib/postgresql/15/bin';

/** The oldest version that is supported plans some queries differently. */
export async function onPostgres15({ urls }: Stage): Promise<void> {
  if (!existsSync(DEBIAN))
    return console.log("| Postgres 15 | not run | | needs Debian's postgresql-15 |");
  const folder = mkdtempSync(join(tmpdir(), 'bench-'));
  const server = await startPostgres(folder, undefined, buildIn(DEBIAN));
  try {
    const stage = await openStage({ ...urls, DATABASE_URL: server.url });
    await scale(stage, 'Postgres 15: ').finally(stage.close);
  } finally {
    await server.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}
