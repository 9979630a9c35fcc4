import type { Context } from '../../core/index.ts';
import { invalidField, notFound, Problem, requireCurrent } from '../../core/index.ts';
import {
  commitIfAllowed,
  listsEtag,
  MAX_UPLOAD_BYTES,
  openScratchFile,
  requireCaller,
} from '../../core/platform.ts';
import { isCutShort } from './completeness.ts';
import { etagOfFile } from './download.ts';
import { whileArriving } from './lifetime.ts';
import { PICTURE_TYPES } from './media-types.ts';
import { receive } from './receive.ts';
import {
  checksumAt,
  findFile,
  keepFile,
  lockQuota,
  ownerOf,
  type Place,
  removeFile,
  usageOf,
} from './repository.ts';
import type { FileField } from './schema.ts';
import { MB, settingsOf } from './settings.ts';
import { storeAt } from './stores/buckets.ts';

type Stored = { id: string };

/** The file is its record's owner's, whoever the resolver has let in. */
export async function placeOf(
  { db }: Context,
  { collection, field }: FileField,
  { id }: Stored,
): Promise<Place> {
  const ownerId = await ownerOf(db, collection, id);
  if (!ownerId) throw notFound();
  return { collection, field, ownerId, recordId: id };
}

/** Gives a file that has been stored to a record, in a transaction. */
type Keep = (scoped: Context, place: Place) => Promise<void>;

/** Receives the upload `input` and stores it. Unless `work` keeps it, it is removed again. */
export async function withUpload<T>(
  context: Context,
  spec: Place & Pick<FileField, 'picturesOnly'>,
  input: string,
  work: (keep: Keep) => Promise<T>,
): Promise<T> {
  const { request, db, config } = context;
  await using bytes = await openScratchFile();
  const { name, ...facts } = await receive(request, bytes, await sizeRule(context, spec), input);
  if (spec.picturesOnly && !PICTURE_TYPES.includes(facts.type))
    throw new Problem(415, 'files.unsupported_media_type');

  if (spec.picturesOnly && (await isCutShort(bytes, facts.type, facts.size)))
    throw invalidField('file', 'files.cut_short');

  const bucket = settingsOf(config).FILES_URL?.address ?? null;
  return await whileArriving(db, { ...facts, name: name || spec.field, bucket }, async (file) => {
    await (await storeAt(context, bucket)).write(file, bytes);
    requireCaller(context);
    return work(async (scoped, place) => {
      // The owner's uploads end one at a time, on every instance, so the quota is exact.
      await lockQuota(scoped.db, place.ownerId);
      (await sizeRule(scoped, place))(file.size);
      await keepFile(scoped.db, place, file);
    });
  });
}

/** Receives the file, stores it, and only then gives it to the record, which it returns. */
export async function uploadFile<R extends Stored>(
  context: Context,
  spec: FileField<R>,
  record: R,
): Promise<R> {
  const place = await placeOf(context, spec, record);
  return withUpload(context, { ...place, picturesOnly: spec.picturesOnly }, 'file', (keep) =>
    commitIfAllowed(context, async (scoped) => {
      await asWrite(scoped, spec, place, async () => {
        await requireUnchanged(scoped, place, await requireRecord(scoped, spec));
        await keep(scoped, place);
      });
      return requireRecord(scoped, spec);
    }),
  );
}

/** Runs in a transaction. */
export async function deleteFile(context: Context, spec: FileField, record: Stored): Promise<void> {
  const place = await placeOf(context, spec, record);
  await requireUnchanged(context, place, record);
  if (await findFile(context.db, place))
    await asWrite(context, spec, place, () => removeFile(context.db, place));
}

/** A table with rules of its own applies them, and announces the change itself. */
async function asWrite(
  context: Context,
  { write }: FileField,
  place: Place,
  change: () => Promise<void>,
) {
  const { ownerId, collection, recordId: id } = place;
  if (write) return write(context, id, change);
  await change();
  context.db.announce({ ownerId, collection, action: 'updated', id });
}

/** The file that is replaced frees its room, and a smaller one fits even above the quota. */
async function sizeRule({ db, config }: Context, place: Place): Promise<(bytes: number) => void> {
  const quota = settingsOf(config).FILES_QUOTA_MB;
  const { used, here } = await usageOf(db, place);
  const room = here + Math.max(0, quota * MB - used);
  return (bytes) => {
    if (bytes > MAX_UPLOAD_BYTES) throw new Problem(413, 'files.too_large');
    if (bytes > room) throw new Problem(413, 'files.quota_exceeded', { values: { quota } });
  };
}

async function requireRecord<R extends Stored>(context: Context, spec: FileField<R>): Promise<R> {
  const record = await spec.record(context);
  if (!record) throw notFound();
  return record;
}

/** `If-Match` may have the ETag of the record, or that of its file. A form says which file it showed. */
async function requireUnchanged(
  { db, request }: Context,
  place: Place,
  record: Stored,
): Promise<void> {
  const { _file: shown } = Object(request.body);
  if (shown !== undefined && shown !== (await checksumAt(db, place.recordId, place.field)))
    throw new Problem(412, 'files.changed_meanwhile');
  const seen = request.headers['if-match'];
  const file = seen && (await findFile(db, place));
  if (!file || !listsEtag(seen, etagOfFile(file))) requireCurrent(request, record);
}
