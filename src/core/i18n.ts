import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { FastifyRequest } from 'fastify';
import i18next, { type i18n as I18n } from 'i18next';
import Negotiator from 'negotiator';
import { z } from 'zod';
import { SourceError } from '../lib/source-error.ts';
import { messageOf } from './errors.ts';
import { filesIn, projectPath } from './project.ts';

const translated = readdirSync(projectPath('locales')).filter((name) =>
  /^(?!en$)[a-z]{2,3}(-\w+)*$/.test(name),
);

/** One for each folder of locales/. The first is the default. */
export const Language = z.enum(['en', ...translated.sort()]);
export type Language = z.output<typeof Language>;

export type Values = Record<string, unknown>;

/** A key begins with the name of its file, as `core.not_found` is in core.json. */
export type Translate = (key: string, values?: Values) => string;

declare module 'fastify' {
  interface FastifyRequest {
    /** What this browser picked with the language switch. */
    pickedLanguage?: string;
  }
}

let i18n: I18n;
const defaultTexts = new Map<string, string>();
const translators = new Map<Language, Translate>();
await loadTexts();

/** Reads locales/, in place of what was read before. */
export async function loadTexts(): Promise<void> {
  const fresh = i18next.createInstance();
  await fresh.init({
    resources: Object.fromEntries(
      Language.options.map((each) => [each, { translation: readTexts(each) }]),
    ),
    fallbackLng: Language.options[0],
    nsSeparator: false,
    // Templates escape what they print, and JSON needs no escaping.
    interpolation: { escapeValue: false },
  });
  i18n = fresh;
  for (const each of Language.options) translators.set(each, createTranslator(each));
  addDefaultTexts(Object.fromEntries(defaultTexts));
}

/** English for those of these keys that locales/ lacks. Other languages fall back on it. */
export function addDefaultTexts(texts: Record<string, string>): void {
  for (const [key, text] of Object.entries(texts)) {
    defaultTexts.set(key, text);
    if (!hasText(key)) i18n.addResource('en', 'translation', key, text);
  }
}

/** `Due on` for `dueOn`, `due_on` and `due-on`. */
export function humanize(name: string): string {
  return name
    .replace(/(?<=[a-z\d])[A-Z](?![A-Z])/g, (first) => ` ${first.toLowerCase()}`)
    .replace(/(?<=[a-z])(?=[A-Z])|[-_]+/g, ' ')
    .replace(/^./, (first) => first.toUpperCase());
}

export function translatorFor(language: Language): Translate {
  return translators.get(language) ?? createTranslator(language);
}

/** The user's choice, else the browser's pick, else the best match for `Accept-Language`. */
export function languageOf(request: FastifyRequest): Language {
  const chosen = request.auth?.user.language ?? known(request.pickedLanguage);
  if (chosen) return chosen;
  const best =
    request.headers['accept-language'] && new Negotiator(request).language(Language.options);
  return known(best) ?? 'en';
}

function known(name: string | undefined): Language | undefined {
  return Language.options.find((each) => each === name);
}

export function hasText(key: string, values?: Values): boolean {
  return i18n.exists(key, { count: countIn(values), returnObjects: false });
}

/** The key that goes on so after the name of its file, if there is one. */
export function keyInAnyFile(rest: string): string | undefined {
  return Object.keys(i18n.getResourceBundle('en', 'translation'))
    .map((file) => `${file}.${rest}`)
    .find((key) => hasText(key));
}

function createTranslator(lng: Language): Translate {
  // A list asks for the same few labels on every row, and i18next is slow to find them.
  const labels = new Map<string, string>();
  return (key, values) => {
    // Under `replace`, a value's name cannot be taken for one of i18next's options.
    if (values) return i18n.t(key, { lng, count: countIn(values), replace: values });
    const kept = labels.get(key);
    if (kept !== undefined) return kept;
    const label = i18n.t(key, { lng });
    if (label !== key) labels.set(key, label);
    return label;
  };
}

function countIn(values?: Values): number | undefined {
  return typeof values?.count === 'number' ? values.count : undefined;
}

/** The translations of one language, by the name of their file. */
export function readTexts(language: Language): Record<string, object> {
  const files = filesIn(projectPath('locales', language), '.json').map((name) => {
    const file = `locales/${language}/${name}`;
    try {
      return [basename(name, '.json'), JSON.parse(readFileSync(projectPath(file), 'utf8'))];
    } catch (error) {
      const line = Number(/\(line (\d+)/.exec(messageOf(error))?.[1]) || undefined;
      throw new SourceError(messageOf(error), { file, line });
    }
  });
  return Object.fromEntries(files);
}
