import { z } from 'zod';
import type { Services } from '../../core/index.ts';
import {
  type Context,
  download,
  invalid,
  notFound,
  Problem,
  page,
  type Route,
  route,
  validate,
  view,
} from '../../core/index.ts';
import { openScratchFile, requireCaller, saveUpload } from '../../core/platform.ts';
import { isEncoding, pacer, UnreadableFile, unpack } from '../../lib/formats/index.ts';
import { importFile } from './import.ts';
import type { Importer } from './importer.ts';
import { ImportReport } from './report.ts';

/** By file extension. The first is the default. */
export type Exporters = Record<
  string,
  (services: Services, ownerId: string) => AsyncIterable<string>
>;

const ImportQuery = z.object({
  charset: z
    .string()
    .refine(isEncoding, 'core.invalid.format')
    .optional()
    .describe('For a file in a code page that it does not name, such as windows-1251'),
});

function problemOf({ message, remarks }: UnreadableFile): Problem {
  if (message === 'core.import.unpacked_too_large') return new Problem(413, message);
  return invalid(remarks.map((remark) => ({ field: 'file', ...remark })));
}

/** Import and export under the path `name`. The page is views/<name>/import.hbs. */
export function transferRoutes(name: string, importer: Importer, exporters: Exporters): Route[] {
  const formats = Object.keys(exporters);
  async function receive(context: Context & { query: z.output<typeof ImportQuery> }) {
    await using upload = await openScratchFile();
    const form = await saveUpload(context.request, upload);
    const { charset } = validate(ImportQuery, { charset: form.charset || context.query.charset });
    try {
      const pace = pacer();
      const file = await unpack(upload, {
        charset,
        beforePiece() {
          requireCaller(context);
          return pace();
        },
        isWanted: (start) => importer.read(start) !== null,
      });
      return await importFile(context, name, importer, file);
    } catch (error) {
      throw error instanceof UnreadableFile ? problemOf(error) : error;
    }
  }

  return [
    route('POST', `/api/${name}/import`, {
      summary: `Import ${name} from a file`,
      upload: true,
      lane: 'bulk',
      query: ImportQuery,
      response: ImportReport,
      handler: receive,
    }),

    page('GET', `/${name}/import`, { needsWrite: true, handler: () => view(`${name}/import`) }),

    page('POST', `/${name}/import`, {
      upload: true,
      lane: 'bulk',
      form: `${name}/import`,
      query: ImportQuery,
      handler: async (context) => view(`${name}/import`, { report: await receive(context) }),
    }),

    page('GET', `/${name}/export`, {
      handler: () =>
        view('_collection/export', {
          path: `/${name}`,
          formats: formats.map((extension) => ({ extension, name: extension.toUpperCase() })),
        }),
    }),

    route('GET', `/api/${name}/export`, {
      summary: `Download all ${name}`,
      downloads: formats,
      query: z.object({ format: z.enum(formats).default(formats[0] ?? '') }),
      handler(context) {
        const { format } = context.query;
        const write = exporters[format];
        if (!write) throw notFound();
        return download(name, format, write(context, context.owner.id));
      },
    }),
  ];
}
