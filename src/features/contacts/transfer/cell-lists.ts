import { splitList } from '../../../lib/formats/index.ts';
import type { ListLengths } from '../schema.ts';
import { ADDRESS_PARTS, type Address, addressOf } from './addresses.ts';
import type { Column, ListColumn } from './columns.ts';
import { sharedLabel } from './parts.ts';

/** A cell, with what its header means. */
export interface Placed {
  header: string;
  column: Column;
  value: string;
}

type Listed = Placed & { column: ListColumn };

/** Google joins several values in one cell with this. */
export const SEVERAL = ' ::: ';

const PHONE_NUMBER = /^(?=(\D*\d){6})[\d\s+()./-]{6,30}$/;
const YES_OR_NO = /^(true|false|yes|no)$/i;
// One more than a contact may have is enough for it to be refused.
const ENOUGH = 101;

/** The emails, phones, addresses and URLs of a row. `left` is what is none, whatever its header says. */
export function listsOf(cells: Placed[], isOurs: boolean) {
  const lists: Record<keyof ListLengths, Address[]> = {
    emails: [],
    phones: [],
    addresses: [],
    urls: [],
  };
  const left: Placed[] = [];
  const entries = new Map<string, Listed[]>();
  // Beside a phone number, "Number" is some other number.
  const hasPhones = cells.some(
    ({ column }) => column instanceof Object && column.list === 'phones' && !column.isVague,
  );
  for (const { column, header, value } of cells) {
    if (!(column instanceof Object) || !value.trim()) continue;
    const text = value.slice(0, 100).trim();
    const isOther = column.isVague
      ? !PHONE_NUMBER.test(text) || (hasPhones && !column.label)
      : !isOurs && column.part === 'value' && YES_OR_NO.test(text);
    if (isOther) left.push({ column, header, value });
    else
      entries.set(column.key, [
        ...(entries.get(column.key) ?? []).slice(0, ENOUGH),
        { column, header, value },
      ]);
  }
  for (const parts of entries.values()) {
    const list = lists[parts[0]?.column.list ?? 'emails'];
    if (list.length < ENOUGH) list.push(...entriesIn(parts, isOurs).slice(0, ENOUGH));
  }
  return { ...lists, left };
}

function entriesIn(cells: Listed[], isOurs: boolean): Address[] {
  const { list, label: ownLabel = '' } = cells[0]?.column ?? {};
  const written = (wanted: string) =>
    cells.filter(({ column }) => column.part === wanted).map(({ value }) => value);
  const split = (text: string) => (isOurs ? [text] : splitList(text, SEVERAL));
  // Google marks the preferred one with a star.
  const labels = split(written('label').join('\n')).map((label) =>
    sharedLabel(isOurs ? label : label.replace(/^\* ?/, '')),
  );
  const values = written('value').flatMap(split);
  const parts = ADDRESS_PARTS.map((part) => {
    const numbers = part === 'street' ? written('houseNumber') : [];
    return list === 'addresses' ? split([written(part).join('\n'), ...numbers].join(' ')) : [];
  });

  const length = Math.max(values.length, ...parts.map((part) => part.length));
  return Array.from({ length }, (_, n) =>
    addressOf(
      labels[n] || labels[0] || ownLabel,
      parts.map((part) => part[n]),
      values[n],
    ),
  ).filter(({ value }) => value.trim());
}
