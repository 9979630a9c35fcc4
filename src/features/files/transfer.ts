import { hash } from 'node:crypto';
import type { ImportRun } from '../../collections/index.ts';
import type { Services } from '../../core/index.ts';
import { Problem } from '../../core/index.ts';
import { MAX_UPLOAD_BYTES, openScratchFile } from '../../core/platform.ts';
import { whileArriving } from './lifetime.ts';
import { PICTURE_TYPES, SIGNATURE_BYTES, typeOf } from './media-types.ts';
import { cleanName } from './names.ts';
import { findFile, keepImportedFile, lockQuota, type Place, usedBy } from './repository.ts';
import type { FileField, StoredFile } from './schema.ts';
import { MB, settingsOf } from './settings.ts';
import { storeAt } from './stores/buckets.ts';

const MAX_NAME_LENGTH = 255;
const withFiles = new WeakSet<ImportRun>();

const typeOfBytes = (bytes: Buffer): string => typeOf(bytes.subarray(0, SIGNATURE_BYTES), '');

export const isPicture = (bytes: Buffer): boolean => PICTURE_TYPES.includes(typeOfBytes(bytes));

/** Of an export that holds all of an owner's files, in base64 and with its lines folded. */
export const maxExportBytes = ({ config }: Pick<Services, 'config'>): number =>
  MAX_UPLOAD_BYTES + Math.ceil(1.4 * settingsOf(config).FILES_QUOTA_MB * MB);

/** Gives records the attachments of rows of an import's batch. One that has no room is a warning. */
export async function attachImported(
  run: ImportRun,
  spec: Pick<FileField, 'collection' | 'field'>,
  wanted: { recordId: string; rowId: string }[],
): Promise<void> {
  const { context, outside } = run;
  const { FILES_QUOTA_MB: quota, FILES_URL } = settingsOf(context.config);
  const [ownerId, bucket] = [context.owner.id, FILES_URL?.address ?? null];
  let used: number | undefined;

  for (const { recordId, rowId } of wanted) {
    const attachment = run.attachmentOf(rowId);
    if (!attachment) continue;
    const { bytes } = attachment;
    used ??= await usedBy(context.db, ownerId);
    if (used + bytes.length > quota * MB) {
      run.warn(rowId, { key: 'files.no_room_to_import', values: { quota } });
      continue;
    }
    used += bytes.length;
    withFiles.add(run);
    const name = cleanName(attachment.name).slice(0, MAX_NAME_LENGTH).toWellFormed() || spec.field;
    const facts = {
      name,
      bucket,
      type: typeOfBytes(bytes),
      size: bytes.length,
      sha256: hash('sha256', bytes),
    };
    // Noted outside the transaction, so that its bytes are removed if the import is undone.
    await whileArriving(outside, facts, async (file) => {
      await using scratch = await openScratchFile();
      await scratch.writeFile(bytes);
      await (await storeAt({ ...context, db: outside }, bucket)).write(file, scratch);
      await keepImportedFile(context.db, { ...spec, ownerId, recordId }, file);
    });
    run.signal.throwIfAborted();
  }
}

/** An import's last step. Uploads do not wait for an import, so they may have taken its room. */
export async function requireQuota(run: ImportRun): Promise<void> {
  if (!withFiles.has(run)) return;
  const { db, owner, config } = run.context;
  const quota = settingsOf(config).FILES_QUOTA_MB;
  await lockQuota(db, owner.id);
  if ((await usedBy(db, owner.id)) > quota * MB)
    throw new Problem(413, 'files.quota_exceeded', { values: { quota } });
}

/** For an export that holds the file itself. */
export async function openFile(
  services: Services,
  place: Place,
): Promise<(StoredFile & { bytes: AsyncIterable<Buffer> }) | null> {
  const file = await findFile(services.db, place);
  if (!file) return null;
  const store = await storeAt(services, file.bucket);
  return { ...file, bytes: store.read(file.id, { start: 0, end: file.size }) };
}
