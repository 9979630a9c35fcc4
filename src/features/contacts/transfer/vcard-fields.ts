import querystring from 'node:querystring';
import type { Entry } from '../../../lib/formats/index.ts';
import { readDay, readTimes } from '../../../lib/formats/index.ts';
import { isPicture } from '../../files/index.ts';
import { layoutsOf } from './addresses.ts';
import { Origin } from './origin.ts';
import { type Extra, fullName, hasWordsOf, NAME_PARTS, noteWith } from './parts.ts';
import type { Card } from './vcard-cards.ts';
import { extrasOf } from './vcard-extras.ts';
import { type Groups, keysOf, plainUid } from './vcard-groups.ts';
import { formerListsOf, listsOf } from './vcard-lists.ts';
import type { Property } from './vcard-syntax.ts';
import { CardText } from './vcard-text.ts';

const MAX_UID_LENGTH = 255;

export function cardToEntry(card: Card, encoding: string | null, groups: Groups): Entry {
  const text = new CardText(card, encoding);
  const { extras: ofNames, ...names } = namesOf(text);
  if (card.broken) return { fields: names, broken: card.broken };

  const [date = '', ...otherDates] = text.all('BDAY');
  const birthday = birthdayOf(text.named('BDAY')[0], date);
  const extras = [
    ...ofNames,
    ...otherDates.map((each): Extra => ['Birthday', each]),
    ...extrasOf(text),
  ];
  const ownNote = text.all('NOTE').join('\n\n');
  const { note, unread } = noteWith(
    ownNote,
    extras.filter(([, value]) => value.trim()),
  );
  const ownTags = text.named('CATEGORIES').flatMap((property) => text.pieces(property, ','));
  const tags = [
    ...ownTags,
    ...(groups.size ? keysOf(text).flatMap((key) => groups.get(key) ?? []) : []),
  ];

  const times = readTimes(text.first('X-CREATED'), text.first('X-UPDATED'));
  const lists = listsOf(text, Boolean(times.updatedAt));
  const attachment = photoOf(card.photo, text);
  const uid = plainUid(text.first('UID'));
  const origin = new Origin({
    uid: uid && uid.length <= MAX_UID_LENGTH && uid.isWellFormed() ? uid : undefined,
    revisedAt: readTimes(text.first('REV')).createdAt,
    exportedAs: times.updatedAt,
    photo: attachment?.bytes,
    layouts: layoutsOf(lists.addresses),
    formerly: { note: ownNote, tags: ownTags, ...formerListsOf(text) },
  });
  return {
    ...times,
    fields: { ...names, birthday: birthday.day, note, tags, ...lists, origin },
    warnings: [times.warnings, birthday.warning ?? []].flat(),
    unread: [
      ...card.unread,
      ...unread,
      ...(card.photo?.raw.trim() && !attachment ? ['PHOTO'] : []),
    ],
    attachment,
  };
}

function namesOf(text: CardText) {
  const [[ownName, ...otherNames], [ownCompany, ...otherCompanies]] = [
    text.named('N'),
    text.named('ORG'),
  ];
  // An N that was only made from the displayed name says nothing of its parts.
  const isDerived = ownName?.parameters.has('DERIVED') && text.first('FN');
  const [lastName, firstName, middle, prefix, suffix] = text.pieces(
    isDerived ? undefined : ownName,
    ';',
  );
  const [organization, ...departments] = text.pieces(ownCompany, ';');
  const [jobTitle, ...otherTitles] = text.all('TITLE');
  const [displayed, ...otherDisplayed] = text.all('FN');
  const parts = [prefix, middle, suffix].map((part) => part?.replace(/, ?/g, ' ') ?? '');
  const name = displayed?.trim() || fullName(firstName, lastName, parts);

  const isKept = (label: string, part: string) =>
    hasWordsOf(name, part) || text.all('NOTE').some((note) => note.includes(`${label}: ${part}`));
  const joined = (property: Property, separator: string) =>
    text.pieces(property, ';').filter(Boolean).join(separator);
  const as = (label: string, values: string[]) => values.map((value): Extra => [label, value]);
  const extras = [
    ...as('Other name', [...otherDisplayed, ...otherNames.map((each) => joined(each, ' '))]),
    ...NAME_PARTS.flatMap((label, n) =>
      as(label, isKept(label, parts[n] ?? '') ? [] : [parts[n] ?? '']),
    ),
    ...as('Department', departments),
    ...as(
      'Organization',
      otherCompanies.filter(({ raw }) => raw !== ownCompany?.raw).map((each) => joined(each, ', ')),
    ),
    ...as('Job title', otherTitles),
  ];
  return { name, firstName, lastName, organization, jobTitle, extras };
}

/** Only a picture that is in the card itself. A URL is never fetched. */
function photoOf(property: Property | undefined, text: CardText): Entry['attachment'] {
  if (!property) return undefined;
  const start = /^\s*data:[^,]{0,100}base64\\?,/i.exec(property.raw)?.[0].length ?? 0;
  const bytes = Buffer.from(property.raw.slice(start), 'base64');
  if (!isPicture(bytes)) return undefined;
  const name = querystring.unescape(text.parameter(property, 'X-FILENAME'));
  return { name: name || 'photo', bytes };
}

// Version 3.0 has no birthday without a year, so Apple writes 1604. It is real only in our own files.
function birthdayOf(property: Property | undefined, text = ''): ReturnType<typeof readDay> {
  const [omitted = '1604'] = property?.parameters.get('X-APPLE-OMIT-YEAR') ?? [];
  const read = readDay(text);
  return read.day?.startsWith(`${omitted}-`) ? { day: `-${read.day.slice(4)}` } : read;
}
