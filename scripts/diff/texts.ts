// A resource's translations follow its fields.
import { existsSync, readFileSync } from 'node:fs';
import { humanize, Language } from '../../src/core/i18n.ts';
import type { Table } from '../../src/resources/table.ts';
import { defaultTextsOf } from '../../src/resources/texts.ts';
import type { Files } from '../generate/format.ts';
import type { Step } from './plan.ts';

type Texts = { [key: string]: string | Texts };

const flattened = (texts: Texts, way = ''): [string, string][] =>
  Object.entries(texts).flatMap(([key, inner]): [string, string][] =>
    typeof inner === 'string' ? [[way + key, inner]] : flattened(inner, `${way}${key}.`),
  );

function nested(entries: [string, string][]): Texts {
  const groups = Map.groupBy(entries, ([key]) => key.split('.')[0] ?? '');
  return Object.fromEntries(
    Array.from(groups, ([name, inner]) => [
      name,
      inner.find(([key]) => key === name)?.[1] ??
        nested(inner.map(([key, text]) => [key.slice(name.length + 1), text])),
    ]),
  );
}

/** Where a text's key goes: nowhere if its field or value is dropped, or is merged into another. */
function movedKey(key: string, steps: Step[], keys: Set<string>): string | undefined {
  const [kind, field, value] = key.split('.');
  const step = /^(fields|options)$/.test(kind ?? '') && steps.find(({ from }) => from === field);
  if (!step) return key;
  if (!step.to) return undefined;
  if (!value) return `${kind}.${step.to}`;
  const next = step.values.get(value);
  const isMerged = next && keys.has(`options.${field}.${next}`) && !step.values.has(next);
  return next === null || isMerged ? undefined : `${kind}.${step.to}.${next ?? value}`;
}

/** English gains the labels that it lacks. No other language is given an English word. */
export function textsOf(table: Table, steps: Step[]): Files {
  const defaults = Object.entries(defaultTextsOf(table)).map(([key, text]): [string, string] => [
    key.slice(table.name.length + 1),
    text,
  ]);
  const files: Files = {};
  for (const language of Language.options) {
    const path = `locales/${language}/${table.name}.json`;
    const old = existsSync(path) ? flattened(JSON.parse(readFileSync(path, 'utf8'))) : [];
    const keys = new Set(old.map(([key]) => key));
    const moved = old.flatMap(([key, text]): [string, string][] => {
      const to = movedKey(key, steps, keys);
      const name = key.split('.').at(-1) ?? '';
      // A label that only spelt out the old name makes way for the new one's.
      const isUsual = language === 'en' && text === humanize(name.replace(/Id$/, ''));
      return !to || (isUsual && !to.endsWith(`.${name}`)) ? [] : [[to, text]];
    });
    const all = language === 'en' ? [...moved, ...defaults] : moved;
    if (old.length + all.length > 0) files[path] = JSON.stringify(nested(all), null, 2);
  }
  return files;
}
