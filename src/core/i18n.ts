import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { FastifyRequest } from 'fastify';
import i18next from 'i18next';
import Negotiator from 'negotiator';
import { z } from 'zod';
import { filesIn } from './files.ts';
import { projectPath } from './project.ts';

/** The first is the default. Each has a folder in locales/. */
export const Language = z.enum(['en', 'vi']);
export type Language = z.output<typeof Language>;

export type Values = Record<string, unknown>;

/** A key begins with the name of its file, as `core.not_found` is in core.json. */
export type Translate = (key: string, values?: Values) => string;

const i18n = i18next.createInstance();
await i18n.init({
  resources: Object.fromEntries(Language.options.map((each) => [each, readTexts(each)])),
  fallbackLng: Language.options[0],
  nsSeparator: false,
  // Templates escape what they print, and JSON needs no escaping.
  interpolation: { escapeValue: false },
});

const translators = new Map(Language.options.map((each) => [each, createTranslator(each)]));

export function translatorFor(language: Language): Translate {
  return translators.get(language) ?? createTranslator(language);
}

/** The user's choice, else the best match for `Accept-Language`, else the default. */
export function languageOf(request: FastifyRequest): Language {
  const chosen = request.auth?.user.language;
  if (chosen) return chosen;
  const best =
    request.headers['accept-language'] && new Negotiator(request).language(Language.options);
  return Language.options.find((each) => each === best) ?? 'en';
}

export function hasText(key: string, values?: Values): boolean {
  return i18n.exists(key, { count: countIn(values) });
}

function createTranslator(lng: Language): Translate {
  // A list asks for the same few labels on every row, and i18next is slow to find them.
  const labels = new Map<string, string>();
  return (key, values) => {
    // Under `replace`, a value's name cannot be taken for one of i18next's options.
    if (values) return i18n.t(key, { lng, count: countIn(values), replace: values });
    const label = labels.get(key) ?? i18n.t(key, { lng });
    if (label !== key) labels.set(key, label);
    return label;
  };
}

function countIn(values?: Values): number | undefined {
  return typeof values?.count === 'number' ? values.count : undefined;
}

function readTexts(language: Language): { translation: Record<string, object> } {
  const files = filesIn(projectPath('locales', language), '.json').map((file) => [
    basename(file, '.json'),
    JSON.parse(readFileSync(projectPath('locales', language, file), 'utf8')),
  ]);
  return { translation: Object.fromEntries(files) };
}
