import { z } from 'zod';
import { markOf } from '../../../collections/index.ts';
import { validate } from '../../../core/index.ts';
import { requireName } from '../names.ts';
import { ContactChanges } from '../schema.ts';
import { Layouts } from './addresses.ts';
import { Content, History, marksOf } from './merge.ts';
import { Origin } from './origin.ts';

const EMPTY = {
  firstName: '',
  lastName: '',
  organization: '',
  jobTitle: '',
  birthday: null,
  note: '',
  tags: [],
  emails: [],
  phones: [],
  addresses: [],
  urls: [],
};

/** A row of a batch, read back. */
export const Given = Content.extend({
  id: z.string(),
  uid: z.string().optional(),
  import_history: History,
  address_layouts: Layouts,
  exported_as: z.string().optional(),
  formerly: Content.partial().optional(),
});
export type Given = z.output<typeof Given>;

export const marksOfPhoto = (bytes: Buffer): [content: number, size: number] => [
  markOf('photo', bytes),
  markOfSize(bytes.length),
];

/** A stored photo is not read to see whether it is still the imported one. */
export const markOfSize = (size: number): number => markOf('photo size', String(size));

export function columnsOf(content: Content) {
  const { firstName, lastName, jobTitle } = content;
  return { ...content, first_name: firstName, last_name: lastName, job_title: jobTitle };
}

export function toRow(fields: unknown): object {
  const valid = validate(ContactChanges, fields);
  const given = Object.entries(valid).filter(([, value]) => value !== undefined);
  const content: Content = { ...EMPTY, ...Object.fromEntries(given), name: requireName(valid) };
  const {
    uid,
    revisedAt,
    exportedAs,
    photo,
    layouts = {},
    formerly,
    isFromTable,
  } = Origin.of(fields);

  const marks = [...marksOf(content), ...(photo ? marksOfPhoto(photo) : [])];
  const cards = [markOf('card', `${marks} ${revisedAt?.getTime()}`)];
  const differs = (fields?: object) =>
    fields && JSON.stringify({ ...content, ...fields }) !== JSON.stringify(content);
  const former = differs(formerly) && ContactChanges.safeParse(formerly).data;
  return {
    ...columnsOf(content),
    uid,
    import_history: { marks, cards, revisedAt: revisedAt?.getTime() },
    address_layouts: layouts,
    own_id: uid && z.regexes.guid.test(uid) ? uid : undefined,
    exported_as: exportedAs,
    formerly: former && differs(former) ? former : undefined,
    is_from_table: isFromTable || undefined,
  };
}
