import type { Services } from '../../../core/index.ts';
import { seal, unavailable, unseal } from '../../../core/platform.ts';
import { settingsOf } from '../settings.ts';
import { type Bucket, BucketUrl } from './bucket-url.ts';
import { postgresStore } from './postgres.ts';
import type { Store } from './store.ts';

const PURPOSE = 'FILES_URL';

/** The store at a file's `bucket`, which need not be the one that FILES_URL names now. */
export async function storeAt(services: Services, address: string | null): Promise<Store> {
  if (address === null) return postgresStore(services.db);
  const bucket = await findBucket(services, address);
  if (!bucket) throw unavailable(new Error(keyIsLost(address)));
  const { s3Store } = await import('./s3.ts');
  return s3Store(bucket);
}

/** Keeps FILES_URL, encrypted, so that its files can still be reached when it has changed. */
export async function rememberBucket({ db, config }: Services): Promise<void> {
  const { FILES_URL: bucket } = settingsOf(config);
  if (!bucket) return;
  const sql = `insert into stored_file_buckets values (:address, :sealed)
    on conflict (address) do update set sealed_url = :sealed`;
  await db.query.execute(sql, {
    address: bucket.address,
    sealed: seal(config.JWT_SECRET, PURPOSE, bucket.url),
  });
}

/** A line for each earlier bucket that cannot be opened, or still holds deleted files. */
export async function warnOfEarlierBuckets(services: Services): Promise<string> {
  const { storedFile, storedFileBucket } = services.db.prisma;
  const lines = [];
  for (const { address: bucket } of await storedFileBucket.findMany()) {
    if (bucket === settingsOf(services.config).FILES_URL?.address) continue;
    const isLost = !(await findBucket(services, bucket));
    if (isLost && (await storedFile.findFirst({ where: { bucket } })))
      lines.push(keyIsLost(bucket));
    if (await storedFile.findFirst({ where: { bucket, state: 'dropped' } }))
      lines.push(`Deleted files stay at ${bucket} until an instance runs with that as FILES_URL.`);
  }
  return lines.join('\n');
}

function keyIsLost(address: string): string {
  return `The files at ${address} are out of reach, as their key was kept under another JWT_SECRET. Start once with that bucket as FILES_URL.`;
}

async function findBucket({ db, config }: Services, address: string): Promise<Bucket | null> {
  const { FILES_URL: current } = settingsOf(config);
  if (current?.address === address) return current;
  const kept = await db.prisma.storedFileBucket.findUnique({ where: { address } });
  return (
    (kept && BucketUrl.safeParse(unseal(config.JWT_SECRET, PURPOSE, kept.sealedUrl)).data) ?? null
  );
}
