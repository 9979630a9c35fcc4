import type { Owner } from '../auth/owner.ts';
import { previousCursor } from '../db/paging.ts';
import { etagOf } from '../http/etag.ts';
import { backPath, isUnder } from '../http/urls.ts';
import { Language, translatorFor, type Values } from '../i18n.ts';
import type { AuthUser } from '../sessions/session.ts';
import { TIME_ZONES } from '../time-zones.ts';
import { formatDate } from './dates.ts';
import type { Model } from './models.ts';

/** `_r` in every template. */
export interface RequestModel {
  user: AuthUser | null;
  owner: Owner | null;
  path: string;
  query: Record<string, string | string[]>;
  /** The path and the query of the page. For a form that is shown again, of the page that had it. */
  url: string;
  language: Language;
  timeZone: string;
  slot?(name: string, given: Model): string;
}

export interface HelperOptions {
  hash: Values;
  data: { root: Model & { _r: RequestModel; form?: FormModel }; inner: string[] };
}

interface FormModel {
  values?: Model;
  conflicts?: Model;
  focus?: string;
  redisplayed?: boolean;
}

/** Any value of a form or a record, for a person to read. */
export function plainText(value: unknown): string {
  if (!(value instanceof Object)) return String(value ?? '');
  const separator = Array.isArray(value) ? ', ' : ' ';
  return Object.values(value).map(plainText).filter(Boolean).join(separator);
}

const requestOf = ({ data }: HelperOptions): RequestModel => data.root._r;

// Handlebars passes its options after a helper's own arguments.
const withoutOptions = (args: unknown[]): unknown[] => args.slice(0, -1);

// As in `{{#if}}`, an empty list counts as nothing.
const isPresent = (value: unknown): boolean =>
  Array.isArray(value) ? value.length > 0 : Boolean(value);

// A query parameter is absent, one value, or several.
const listOf = (value: unknown): unknown[] =>
  (Array.isArray(value) ? value : [value]).filter(Boolean);

// A list prints these on every row, and most need none of the slower work of encoding or parsing.
const PLAIN_WORD = /^[\w.-]*$/;
const PLAIN_HOST = /^https?:\/\/(?!.*xn--)((?:[a-z\d-]+\.)+[a-z]+)(?:[/?#]|$)/;

const parameter = (name: string, value: string): string =>
  PLAIN_WORD.test(name) && PLAIN_WORD.test(value)
    ? `${name}=${value}`
    : String(new URLSearchParams([[name, value]]));

const PHONE_NUMBER =
  /(\+?[\d(*#][\d\s().*#\u2010-\u2015-]*)(?:(?:x|ext\.?)\s*(\d+)|(?<=-)(\p{L}))?/iu;

/** What a phone can dial of a number as people write it, for a `tel:` link. Empty if that is nothing. */
function dialable(written: string): string {
  const plain = written
    .normalize('NFKC')
    .replace(/^\((\+\d+)\)/, '$1')
    // An early slash ends an area code, and a later one begins a second number.
    .replace(/^(\D*\d[\d ]{0,6})\//, '$1')
    // In +44 (0)20, the zero is only for callers within the country.
    .replace(/(\+[\d\s]+)\(0\)/, '$1');
  const [, number = '', extension, spelledOut] = PHONE_NUMBER.exec(plain) ?? [];
  if (spelledOut || !/\d/.test(number)) return '';
  const digits = number.replace(/[^\d+*#]/g, '').replaceAll('#', '%23');
  return extension ? `${digits};ext=${extension}` : digits;
}

export const BLANK_ROW: Model = Object.freeze({});

export const helpers = {
  /** `{{t "core.save"}}`, or with values: `{{t "core.greeting" name=_r.user.name}}` */
  t(key: string, options: HelperOptions): string {
    const values = Object.keys(options.hash).length ? options.hash : undefined;
    return translatorFor(requestOf(options).language)(key, values);
  },

  /** `{{date createdAt}}`, or `{{date createdAt time=true}}` */
  date(value: Date | string, options: HelperOptions): string {
    const { language, timeZone } = requestOf(options);
    return formatDate(value, language, Boolean(options.hash.time), timeZone);
  },
  iso: (value: Date | string): string => new Date(value).toISOString(),

  /** `{{#if (hasRole "admin")}}`. It hides things; only routes refuse them. */
  hasRole: (role: string, options: HelperOptions): boolean =>
    requestOf(options).user?.roles.includes(role) ?? false,

  /** `{{#if (canWrite)}}`, around what a viewer would be refused. A page's model may know better. */
  canWrite: (options: HelperOptions): unknown =>
    options.data.root.canWrite ?? requestOf(options).owner?.canWrite ?? false,

  /** Whether the page is at or below a path, or with `exactly=true` only at it. */
  isAt(prefix: string, options: HelperOptions): boolean {
    const { path } = requestOf(options);
    return options.hash.exactly ? path === prefix : isUnder(path, prefix);
  },

  /** The link to this page with some parameters changed: `{{withQuery cursor=nextCursor}}` */
  withQuery(options: HelperOptions): string {
    const { path, query } = requestOf(options);
    let search = '';
    for (const [name, value] of Object.entries({ ...query, ...options.hash })) {
      for (const each of listOf(value))
        search += (search ? '&' : '?') + parameter(name, String(each));
    }
    return encodeURI(path) + search;
  },

  /** What the page's form holds under a name. A form that nobody has filled in has `preset`. */
  formValue(name: string, preset: unknown, { data }: HelperOptions): unknown {
    const values = data.root.form?.values;
    if (!values) return preset;
    return Object.hasOwn(values, name) ? values[name] : undefined;
  },

  /** After a conflict, what someone else has saved in a field. `choices` are those of a select. */
  savedValue(name: string, choices: Model[] | undefined, { data }: HelperOptions): string {
    const { conflicts = {} } = data.root.form ?? {};
    if (!Object.hasOwn(conflicts, name)) return '';
    const text = plainText(conflicts[name]);
    return String(choices?.find?.(({ value }) => value === text)?.label ?? (text || '–'));
  },

  /** The first field with an error has the focus. In a form that has none, `isFirst` decides. */
  hasFocus(name: string, isFirst: unknown, { data }: HelperOptions): boolean {
    const { focus, redisplayed } = data.root.form ?? {};
    return focus ? name === focus || name === `${focus}.0.value` : Boolean(isFirst) && !redisplayed;
  },

  /** The cursor of the page before this one, if there is one. */
  previousCursor(next: string | null, options: HelperOptions): string | null {
    const { cursor } = requestOf(options).query;
    return typeof cursor === 'string' ? previousCursor(cursor, next) : null;
  },

  /** The path in `?back=`, or else this one. */
  backOr: (path: string, options: HelperOptions): string => backPath(requestOf(options)) ?? path,

  encode: (value: string): string =>
    PLAIN_WORD.test(value) ? String(value) : encodeURIComponent(value).replaceAll('%40', '@'),
  initial: (name: string): string => /[\p{L}\p{N}]/u.exec(name)?.[0].toUpperCase() ?? '',
  etag: (record: unknown): string => etagOf(record),
  eq: (a: unknown, b: unknown): boolean => a === b,
  not: (value: unknown): boolean => !isPresent(value),
  or: (...args: unknown[]): unknown => withoutOptions(args).find(isPresent),
  concat: (...args: unknown[]): string => withoutOptions(args).join(''),
  listOf,
  isList: (value: unknown): boolean => Array.isArray(value),
  includes: (list: unknown, item: unknown): boolean => listOf(list).includes(item),
  /** The list without the item if it has it, else with it. */
  toggled: (list: unknown, item: unknown): unknown[] =>
    listOf(list).includes(item)
      ? listOf(list).filter((each) => each !== item)
      : [...listOf(list), item],
  /** The options of a select, labelled by the translations below a key: `(choices "core.roles." "admin user")` */
  choices(prefix: string, values: string, options: HelperOptions): Model[] {
    const t = translatorFor(requestOf(options).language);
    return values.split(' ').map((value) => ({ value, label: t(prefix + value) }));
  },
  /** The app's languages, each under its own name, as the options of a select. */
  allLanguages: (): Model[] =>
    Language.options.map((value) => ({ value, label: translatorFor(value)('core.language_name') })),
  /** The time zones as the options of a select, with one that has another name now. */
  allTimeZones: (chosen: unknown): Model[] =>
    [...new Set([...TIME_ZONES, ...listOf(chosen)])].map((value) => ({
      value,
      label: String(value).replaceAll('_', ' '),
    })),
  /** One field of each record, as the options of a select. */
  optionsOf: (records: Model[], field: string): Model[] =>
    records.map((record) => ({ value: record[field], label: record[field] })),
  hostOf: (url: string): string =>
    (PLAIN_HOST.exec(url)?.[1] ?? URL.parse(url)?.host ?? '').replace(/^www\./, ''),
  dialable,
  /** Only an http or https address may become a link. */
  isWebUrl: (url: string): boolean => /^https?:\/\//i.test(url),
  /** The start of a long text, for a list. */
  excerpt: (text: string): string =>
    text.length > 240 ? `${text.slice(0, 240).toWellFormed()}…` : text,
  /** A form's rows, and an empty one to fill in. */
  withBlankRow: (rows: unknown): unknown[] => [...(Array.isArray(rows) ? rows : []), BLANK_ROW],
};
