// Choose a file, see its first records, confirm, and follow the job.
import type { FileHandle } from 'node:fs/promises';
import { z } from 'zod';
import {
  byId,
  type Context,
  download,
  type Model,
  notFound,
  Problem,
  page,
  type Route,
  redirect,
  repeatable,
  validate,
  view,
} from '../../core/index.ts';
import {
  asBulkWork,
  commitIfAllowed,
  MAX_UPLOAD_BYTES,
  mayOpen,
  openScratchFile,
} from '../../core/platform.ts';
import { ColumnsQuery, type ImporterSource, ImportQuery, importerFor } from './importer.ts';
import { importJob, importJobs, ticketFor } from './job.ts';
import { importNow, largeExportsOf, receiveFile } from './request.ts';
import {
  addRun,
  advance,
  bytesOf,
  findOwnRun,
  openUpload,
  type Run,
  recentRuns,
  requireRoomInQueue,
  StoredOptions,
  type StoredOutcome,
} from './runs.ts';

const TEMPLATE = '_collection/import-run';

const Settings = ColumnsQuery.omit({ map: true, dryRun: true }).extend({
  step: z.enum(['preview', 'confirm', 'cancel']).default('preview'),
  columns: repeatable(
    z.array(z.object({ header: z.string().max(400), field: z.string().max(50) })).max(1000),
  ),
});

export function importPages(name: string, source: ImporterSource): Route[] {
  const path = `/${name}/import`;
  const run = byId((context, id) => findOwnRun(context, name, id));
  const shared = { needsWrite: true, signInOnly: true };
  const maxBytes = (context: Pick<Context, 'config'>) =>
    largeExportsOf(source)?.maxBytes(context) ?? MAX_UPLOAD_BYTES;
  // A role may be allowed to add records, and not to read them.
  const canRead = ({ request }: Context) => mayOpen(request, `/${name}/export`);
  const uploads = async (context: Context) => ({
    recent: await recentRuns(context, name),
    maxBytes: maxBytes(context),
    path: `/${name}`,
    canRead: canRead(context),
  });

  async function previewOf(
    context: Context,
    upload: FileHandle,
    options: Run['options'],
  ): Promise<StoredOutcome> {
    const { refused: _, ...outcome } = await importNow(context, name, source, upload, {
      ...options,
      isPreview: true,
    });
    return outcome;
  }

  function settingsOf(context: Context): Model {
    const { fields } = importerFor(source, context, {});
    return { path: `/${name}`, fields, canRead: canRead(context) };
  }

  return [
    page('GET', path, {
      needsWrite: true,
      resolve: { uploads },
      handler: ({ uploads }) => view(`${name}/import`, { uploads }),
    }),

    page('POST', path, {
      ...shared,
      upload: true,
      maxUploadBytes: maxBytes,
      lane: 'bulk',
      form: `${name}/import`,
      resolve: { uploads },
      async handler(context) {
        await using upload = await openScratchFile();
        const { name: given = '', charset } = await receiveFile(context, source, upload);
        const options = StoredOptions.parse(validate(ImportQuery, { charset }));
        const outcome = await previewOf(context, upload, options);
        const fileName = given.replaceAll('\0', '').slice(0, 200).toWellFormed();
        const id = await asBulkWork(context.reply, () =>
          commitIfAllowed(context, (scoped) =>
            addRun(scoped, name, { fileName, options }, outcome, upload),
          ),
        );
        return redirect(`${path}/${id}`);
      },
    }),

    page('GET', `${path}/:id`, {
      ...shared,
      resolve: { run, settings: settingsOf },
      handler({ run, settings, reply }) {
        if (run.state === 'queued') reply.header('refresh', '2');
        return view(TEMPLATE, { run, settings, form: { values: run.options } });
      },
    }),

    page('POST', `${path}/:id`, {
      ...shared,
      // It reads the file again, which `upload` keeps out of the limits of quick requests.
      upload: true,
      lane: 'bulk',
      form: TEMPLATE,
      importer: { collection: name, source },
      jobs: importJobs,
      resolve: { run, settings: settingsOf },
      body: Settings,
      async handler(context) {
        const {
          db,
          run,
          body: { step, columns, ...given },
        } = context;
        const here = redirect(`${path}/${run.id}`);
        if (run.state !== 'preview') return here;
        if (step === 'cancel') {
          await db.query.execute(
            `delete from import_runs where id = :id and state = 'preview'`,
            run,
          );
          return redirect(path);
        }
        // A column that the user has left alone is matched anew, as in another sheet.
        const before = new Map(
          run.outcome.report?.columns?.map(({ header, field }) => [header, field ?? '']),
        );
        const chosen = columns.filter(
          ({ header, field }) => header.trim() && before.get(header) !== field,
        );
        const kept =
          run.options.map?.filter(
            (pair) => !chosen.some(({ header }) => pair.replace(/:[^:]*$/, '') === header),
          ) ?? [];
        const options = StoredOptions.parse({
          ...given,
          map: [...chosen.map(({ header, field }) => `${header}:${field}`), ...kept],
        });
        await using upload = await openUpload(db, run.id);
        const outcome = await previewOf(context, upload, options);
        const hasFields = outcome.report?.columns?.some(({ field }) => field) ?? true;
        if (step === 'confirm' && !hasFields) throw new Problem(422, 'core.import.no_columns');

        await commitIfAllowed(context, async (scoped) => {
          if (step === 'confirm') await requireRoomInQueue(scoped);
          const state = step === 'confirm' ? 'queued' : 'preview';
          if (
            (await advance(scoped.db, run.id, 'preview', { state, options, outcome })) &&
            step === 'confirm'
          )
            await scoped.db.enqueue(importJob, ticketFor(scoped, run.id));
        });
        return here;
      },
    }),

    page('GET', `${path}/:id/refused`, {
      ...shared,
      resolve: { run },
      handler({ db, run: { id, outcome } }) {
        if (!outcome.refusedAs) throw notFound();
        return download(`${name}-refused`, outcome.refusedAs, bytesOf(db, id, 'refused'));
      },
    }),
  ];
}
