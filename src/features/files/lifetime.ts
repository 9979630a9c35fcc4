import type { Database, Services } from '../../core/index.ts';
import { job, Problem } from '../../core/index.ts';
import { messageOf } from '../../core/platform.ts';
import type { FileFacts, StoredFile } from './schema.ts';
import { settingsOf } from './settings.ts';
import { storeAt } from './stores/buckets.ts';

const RENEW_MS = 3000;
const DEAD_AFTER = '15 seconds';
const BATCH = 200;

/**
 * Notes a file before `work` stores its first byte, so that its bytes are found and removed whenever
 * `work` does not keep it, even if this process is killed.
 */
export async function whileArriving<T>(
  db: Database,
  facts: FileFacts & { bucket: string | null },
  work: (file: StoredFile) => Promise<T>,
): Promise<T> {
  const file = await db.prisma.storedFile.create({ data: facts });
  const { id } = file;
  const renew = `update stored_files set seen_at = now() where id = :id and state = 'arriving'`;
  // One that is missed does no harm, and a database that stays away fails `work` too.
  const renewing = setInterval(() => db.query.execute(renew, { id }).catch(() => {}), RENEW_MS);
  try {
    return await work(file);
  } catch (error) {
    // The row is gone if it was taken for dead, and it is kept if only the commit's reply was lost.
    const drop = `insert into stored_files (id, bucket, state, name, type, size, sha256)
      values (:id, :bucket, 'dropped', '', '', 0, '')
      on conflict (id) do update set state = 'dropped' where stored_files.state = 'arriving'`;
    await db.query.execute(drop, file).catch(() => {});
    throw error;
  } finally {
    clearInterval(renewing);
  }
}

/** Removes the bytes of dropped files and dead uploads. A store that fails keeps no other waiting. */
export const cleanUp = job('files/clean-up', {
  cron: '* * * * *',
  attempts: 1,
  handler: removeUnwanted,
});

async function removeUnwanted(services: Services): Promise<void> {
  const { query } = services.db;
  // A running import holds the rows of its files until it ends.
  await query.execute(`update stored_files set state = 'dropped' where id in (
    select id from stored_files where state = 'arriving' and seen_at < now() - interval '${DEAD_AFTER}'
    for update skip locked)`);
  // Only from its own stores. In a copy of the database, any other bucket is the original's.
  const own = new Set([null, settingsOf(services.config).FILES_URL?.address ?? null]);
  const outcomes = await Promise.allSettled([...own].map((bucket) => removeAt(services, bucket)));
  const failures = outcomes.flatMap((each) => (each.status === 'rejected' ? each.reason : []));
  const reasons = failures.map((each) =>
    messageOf(each instanceof Problem ? each.details.cause : each),
  );
  if (reasons.length > 0) throw new Error(reasons.join('\n'));
}

async function removeAt(services: Services, bucket: string | null): Promise<void> {
  const { storedFile } = services.db.prisma;
  const store = await storeAt(services, bucket);
  for (;;) {
    const files = await storedFile.findMany({ where: { state: 'dropped', bucket }, take: BATCH });
    const ids = files.map(({ id }) => id);
    if (ids.length === 0) return;
    await store.remove(ids);
    await storedFile.deleteMany({ where: { id: { in: ids } } });
  }
}
