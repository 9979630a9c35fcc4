import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readDay, readTimes, sheetDate } from '../../src/lib/formats/dates.ts';

test('a day is read in each way that people and programs write it', () => {
  for (const text of [
    '1990-04-03',
    '19900403',
    '1990/4/3',
    '1990-04-03T23:00:00-05:00',
    '3.4.1990',
    '3 April 1990',
    'Apr 3, 1990',
    '03-Apr-1990',
  ]) {
    assert.deepEqual(readDay(text), { day: '1990-04-03', warning: undefined }, text);
  }
  for (const text of ['--04-03', '--0403', '0000-04-03', 'April 3'])
    assert.equal(readDay(text).day, '--04-03', text);
  for (const text of ['', '0/0/00']) assert.deepEqual(readDay(text), {});
  for (const text of [
    '1990',
    '1990-04',
    '1990-02-30',
    '13/13/1990',
    '32966',
    'April 1990',
    'maybe 3',
  ]) {
    assert.equal(readDay(text).warning?.key, 'core.import.bad_date', text);
  }
  assert.partialDeepStrictEqual(readDay('25/12/90'), {
    day: '1990-12-25',
    warning: { key: 'core.import.short_year' },
  });
});

test('a time is read in any unit or zone', () => {
  for (const text of [
    '1000000000',
    '1000000000000',
    '1000000000000000',
    '1000000000000000000',
    '2001-09-09 01:46:40',
    '9/9/2001 1:46:40 AM',
    '2001-09-09 03:46:40+02',
    '20010909T014640Z',
    'Sun, 09 Sep 2001 03:46:40 +0200',
  ]) {
    assert.deepEqual(readTimes(text).createdAt, new Date(1e12), text);
  }
  for (const text of ['99999999999', '2001-09-09 01:46 CST'])
    assert.equal(readTimes(text).warnings.length, 1);
});

test("a month's name is known in other languages, and a day as a spreadsheet counts it", () => {
  for (const text of [
    '3. April 1990',
    'mar. 3 avril 1990',
    '3 de abril de 1990',
    '3 kwietnia 1990',
    '3 апреля 1990 г.',
    '3 tháng 4, 1990',
    '1990年4月3日',
    '1990. 4. 3.',
    sheetDate('32966'),
  ])
    assert.equal(readDay(text).day, '1990-04-03', text);
  assert.deepEqual(['1990', '32966,5'].map(sheetDate), ['1990', '1990-04-03T12:00:00']);
});
