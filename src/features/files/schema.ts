import { z } from 'zod';
import type { Context, Model, Resolver } from '../../core/index.ts';
import { line, link } from '../../core/index.ts';

/** A file as its record shows it, from a column that was given to `keep_files`. */
export const fileField = z
  .object({
    name: z.string().meta({ examples: ['report.pdf'] }),
    type: z.string().meta({ examples: ['application/pdf'] }),
    size: z.int().describe('In bytes'),
    url: link.meta({
      description: 'Where to get the bytes',
      examples: ['/api/notes/1/attachment'],
    }),
  })
  .nullable();

export interface FileField<R extends { id: string } = { id: string }> {
  /** As in its routes' paths. Its table has `_` for each `-`. */
  collection: string;
  field: string;
  /** Finds the record, and so decides who may have the file. */
  record: Resolver<R>;
  schema: z.ZodType<R>;
  /** The record's page, which is shown again when a file is refused, and its name for the record, or its whole model. */
  page: { template: string } & (
    | { as: string }
    | { load(context: Context, id: string): Promise<Model> }
  );
  /** Runs a change of the file as a write of its record, for a table that has rules of its own. */
  write?(context: Context, id: string, change: () => Promise<void>): Promise<void>;
  /** Takes only PNG, JPEG, GIF and WebP. */
  picturesOnly?: boolean;
}

export const FileFacts = z.object({
  name: z.string(),
  type: z.string(),
  size: z.int(),
  sha256: z.string(),
});
export type FileFacts = z.output<typeof FileFacts>;

export const StoredFile = FileFacts.extend({ id: z.string(), bucket: z.string().nullable() });
export type StoredFile = z.output<typeof StoredFile>;

export const UploadQuery = z.object({
  name: line(255).optional().describe("The file's name. A multipart field brings its own"),
});
