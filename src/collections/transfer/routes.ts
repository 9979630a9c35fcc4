import { z } from 'zod';
import {
  type Actor,
  download,
  notFound,
  page,
  type Route,
  route,
  validate,
  view,
} from '../../core/index.ts';
import { openScratchFile } from '../../core/platform.ts';
import { ColumnsQuery, type ImporterSource, ImportQuery } from './importer.ts';
import { importPages } from './pages.ts';
import { ImportReport } from './report.ts';
import { importNow, receiveFile } from './request.ts';

/** By the name of their format, which ends in the file's extension, as in `csv` or `small.vcf`. The first is the default. */
export type Exporters = Record<string, (actor: Actor, ownerId: string) => AsyncIterable<string>>;

const extensionOf = (format: string): string => format.replace(/.*\./, '');

/** Import and export under the path `name`. The page is views/<name>/import.hbs. */
export function transferRoutes(
  name: string,
  importer: ImporterSource,
  exporters: Exporters,
): Route[] {
  const formats = Object.keys(exporters);
  return [
    route('POST', `/api/${name}/import`, {
      summary: `Import ${name} from a file`,
      upload: true,
      lane: 'bulk',
      query: typeof importer === 'function' ? ColumnsQuery : ImportQuery,
      response: ImportReport,
      async handler(context) {
        const { query } = context;
        await using upload = await openScratchFile();
        const form = await receiveFile(context, importer, upload);
        const { charset } = validate(ImportQuery, { charset: form.charset || query.charset });
        return (await importNow(context, name, importer, upload, { ...query, charset })).report;
      },
    }),

    ...importPages(name, importer),

    page('GET', `/${name}/export`, {
      handler: () =>
        view('_collection/export', {
          path: `/${name}`,
          formats: formats.map((extension) => ({ extension, name: extension.toUpperCase() })),
        }),
    }),

    route('GET', `/api/${name}/export`, {
      summary: `Download all ${name}`,
      downloads: [...new Set(formats.map(extensionOf))],
      query: z.object({ format: z.enum(formats).default(formats[0] ?? '') }),
      handler(context) {
        const { format } = context.query;
        const write = exporters[format];
        if (!write) throw notFound();
        return download(name, extensionOf(format), write(context, context.owner.id));
      },
    }),
  ];
}
