import { type DayOrder, readDay, sheetDate } from '../../../lib/formats/index.ts';
import type { Placed } from './cell-lists.ts';
import type { Field } from './headers.ts';

type Birthday = ReturnType<typeof readDay> & { left: Placed[] };

const isDayOnly = ({ value }: Placed): boolean => /^\d\d?\.?$/.test(value.trim());

/** From a whole date, or from columns for day, month and year. `left` is what it does not say. */
export function birthdayOf(filled: (field: Field) => Placed[], order?: DayOrder): Birthday {
  // In Thunderbird's three columns, "Birth Day" is only the day of the month.
  const given = [...filled('birthday'), ...filled('birthDay')];
  const [[month], [year]] = [filled('birthMonth'), filled('birthYear')];
  const [day, whole] = [given.find(isDayOnly), given.find((cell) => !isDayOnly(cell))];
  const yearText = year?.value.trim() ?? '';
  if (!whole && day && month)
    return { ...fromParts(day.value, month.value.trim(), yearText), left: [] };

  const date = whole ?? day;
  const read = readDay(sheetDate(date?.value ?? ''), order);
  const lacksYear = read.day?.startsWith('--') && /^\d{4}$/.test(yearText);
  const birthday = lacksYear ? readDay(yearText + read.day?.slice(1)) : read;
  const left = [
    ...given.filter((cell) => cell !== day && cell.value !== date?.value),
    ...(month && !birthday.day ? [month] : []),
    ...(year && !birthday.day?.startsWith(yearText) ? [year] : []),
  ];
  return { ...birthday, left };
}

function fromParts(written: string, month: string, year: string): ReturnType<typeof readDay> {
  const day = Number.parseInt(written, 10);
  if (!/^\d+$/.test(month)) return readDay(`${day} ${month} ${year}`);
  return readDay(year ? `${day}.${month}.${year}` : `--${month}-${day}`, 'day-first');
}
