import { invalid, invalidField } from '../../core/index.ts';
import type { Archive, TextFile } from '../../lib/formats/index.ts';
import { type Entries, NO_RECORDS, type Remark, UnreadableFile } from '../../lib/formats/index.ts';

interface Reader {
  read(file: TextFile): Entries | null;
  formats: string;
}

export interface Reading {
  /** Each call begins the upload anew. */
  entries(): Entries;
  /** On whole files, by their names. They are complete once the entries have been read. */
  remarks: Map<string | undefined, Remark[]>;
}

/** Reads one file, or each of an archive in turn. What has no records in any format is a 422. */
export function readingOf({ read, formats }: Reader, upload: TextFile | Archive): Reading {
  const remarks: Reading['remarks'] = new Map([[undefined, upload.remarks]]);
  const unknown = () =>
    invalid([{ key: formats }, ...('files' in upload ? upload.remarks : [])].map(onFile));

  if (!('files' in upload)) {
    if (!read(upload)) throw unknown();
    return {
      remarks,
      async *entries() {
        yield* read(upload) ?? [];
        if (upload.remarks.includes(NO_RECORDS)) throw invalidField('file', formats);
      },
    };
  }

  if (upload.isEmpty) throw unknown();
  return {
    remarks,
    async *entries() {
      for await (const file of upload.files()) {
        const { name = '' } = file;
        const entries = read(file);
        let position = 0;
        remarks.set(name, entries ? file.remarks : [NO_RECORDS]);
        try {
          for await (const entry of entries ?? [])
            yield { ...entry, within: { file: name, position: ++position } };
        } catch (error) {
          if (error instanceof UnreadableFile)
            error.remarks.push({ key: 'core.import.in_file', values: { name } });
          throw error;
        }
      }
    },
  };
}

const onFile = (remark: Remark) => ({ field: 'file', ...remark });
