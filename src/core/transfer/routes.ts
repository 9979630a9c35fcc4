import { z } from 'zod';
import { requireCaller } from '../http/caller.ts';
import { download } from '../http/download.ts';
import { inLane } from '../http/lanes.ts';
import { notFound } from '../http/problem.ts';
import { type Context, page, type Route, route } from '../http/route.ts';
import { openScratchFile, saveUpload } from '../http/upload.ts';
import { validate } from '../http/validation.ts';
import { pacer } from '../pace.ts';
import { view } from '../pages/page.ts';
import type { Services } from '../services.ts';
import { isEncoding } from './encoding.ts';
import { importFile } from './import.ts';
import type { Importer } from './importer.ts';
import { ImportReport } from './report.ts';
import { unpack } from './unpack.ts';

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

/** Import and export under the path `name`. The page is views/<name>/import.hbs. */
export function transferRoutes(name: string, importer: Importer, exporters: Exporters): Route[] {
  const formats = Object.keys(exporters);
  async function receive(context: Context & { query: z.output<typeof ImportQuery> }) {
    await using upload = await openScratchFile();
    const form = await saveUpload(context.request, upload);
    const { charset } = validate(ImportQuery, { charset: form.charset || context.query.charset });
    return await inLane(context.reply, 'bulk', async () => {
      const pace = pacer();
      const file = await unpack(upload, {
        charset,
        beforePiece() {
          requireCaller(context);
          return pace();
        },
        isWanted: (start) => importer.read(start) !== null,
      });
      return importFile(context, name, importer, file);
    });
  }

  return [
    route('POST', `/api/${name}/import`, {
      summary: `Import ${name} from a file`,
      upload: true,
      query: ImportQuery,
      response: ImportReport,
      handler: receive,
    }),

    page('POST', `/${name}/import`, {
      upload: true,
      form: `${name}/import`,
      query: ImportQuery,
      handler: async (context) => view(`${name}/import`, { report: await receive(context) }),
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
