import {
  type Context,
  invalidField,
  notFound,
  Problem,
  page,
  type Responder,
  type Route,
  redirect,
  route,
} from '../../core/index.ts';
import { checkAccessIfStale, databaseProblem, showFormAgain } from '../../core/platform.ts';
import { deleteFile, placeOf, uploadFile } from './changes.ts';
import { download } from './download.ts';
import { ANY_BYTES, PICTURE_TYPES } from './media-types.ts';
import { findFile } from './repository.ts';
import { type FileField, UploadQuery } from './schema.ts';

/** The API and the forms of one file field, at `/COLLECTION/:id/FIELD`. */
export function fileRoutes<R extends { id: string }>(spec: FileField<R>): Route[] {
  const { collection, field, record, picturesOnly } = spec;
  const path = `/${collection}/:id/${field}`;
  const what = `the ${field} of one of the ${collection}`;
  async function showRefusal(context: Context, shown: R, error: unknown): Promise<Responder> {
    const { page } = spec;
    const problem = besideField(field, error);
    const model = 'as' in page ? { [page.as]: shown } : await page.load(context, shown.id);
    return showFormAgain(page.template, model, problem);
  }

  return [
    route('PUT', `/api${path}`, {
      summary: `Upload or replace ${what}`,
      upload: true,
      errors: picturesOnly ? [412, 415] : [412],
      resolve: { record },
      query: UploadQuery,
      response: spec.schema,
      handler: (context) => uploadFile(context, spec, context.record),
    }),

    route('GET', `/api${path}`, {
      summary: `Download ${what}`,
      downloads: picturesOnly ? PICTURE_TYPES : [ANY_BYTES],
      ranges: true,
      resolve: { record },
      async handler(context) {
        const file = await findFile(context.db, await placeOf(context, spec, context.record));
        if (!file) throw notFound();
        return download(context, file);
      },
    }),

    route('DELETE', `/api${path}`, {
      summary: `Remove ${what}`,
      transactional: true,
      resolve: { record },
      handler: (context) => deleteFile(context, spec, context.record),
    }),

    page('POST', path, {
      upload: true,
      resolve: { record },
      async handler(context) {
        const { request, record } = context;
        try {
          if (!/^multipart\//i.test(request.headers['content-type'] ?? ''))
            throw invalidField('file', 'files.none_chosen');
          await uploadFile(context, spec, record);
          return redirect(`/${collection}/${record.id}`, 'files.saved');
        } catch (error) {
          await checkAccessIfStale(request);
          return showRefusal(context, (await spec.record(context)) ?? record, error);
        }
      },
    }),

    page('POST', `${path}/delete`, {
      transactional: true,
      resolve: { record },
      async handler(context) {
        try {
          // A rule may refuse it after it is done.
          await context.db.atomically((db) => deleteFile({ ...context, db }, spec, context.record));
        } catch (error) {
          return showRefusal(context, context.record, error);
        }
        return redirect(`/${collection}/${context.record.id}`, 'files.removed');
      },
    }),
  ];
}

/** Throws what is not about the file. */
export function besideField(field: string, thrown: unknown): Problem {
  const error = databaseProblem(thrown) ?? thrown;
  if (!(error instanceof Problem && [400, 409, 412, 413, 415, 422].includes(error.status)))
    throw error;
  const { status, key, details } = error;
  const faults = (details.faults ?? [{ key, values: details.values }]).map((each) => ({
    ...each,
    field,
  }));
  return new Problem(status, key, { ...details, faults });
}
