import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { test } from 'node:test';
import { features } from '../src/app.ts';
import { allFeatures, defaultTextsOf } from '../src/core/feature.ts';
import { Language, translatorFor } from '../src/core/i18n.ts';
import { formatDate } from '../src/core/pages/dates.ts';
import { filesIn } from '../src/core/project.ts';

const read = (...path) => readFileSync(join(...path), 'utf8');
const flatten = (value, key) =>
  typeof value === 'string'
    ? [[key, value]]
    : Object.entries(value).flatMap(([name, inner]) => flatten(inner, `${key}.${name}`));
const textsOf = (language) =>
  new Map(
    filesIn(join('locales', language), '.json').flatMap((file) =>
      flatten(JSON.parse(read('locales', language, file)), basename(file, '.json')),
    ),
  );
const withoutPlural = (key) => key.replace(/_(zero|one|two|few|many|other)$/, '');
const english = textsOf('en');
const keys = [...new Set([...english.keys()].map(withoutPlural))];

// A quoted key is a use of it. One that ends in a dot is completed at run time, and uses all below.
const files = [...new Set(keys.map((key) => key.split('.')[0]))].join('|');
const source = [
  ...filesIn('src', '.ts')
    .filter((file) => !file.startsWith('generated'))
    .map((file) => read('src', file)),
  ...filesIn('views', '.hbs').map((file) => read('views', file)),
]
  .join('\n')
  .replace(/\/\*\*.*?\*\//gs, '');
const used = Array.from(
  source.matchAll(new RegExp(`['"\`]((?:${files})\\.[\\w.]+)(?=['"\`]|\\$\\{)`, 'g')),
  ([, key]) => key,
);
// Kept for features, whether or not there is one yet.
const FOR_FEATURES = ['core.boolean.', 'core.import.added', 'core.nothing_to_read'];
// A resource uses its translations by their names, and need not have them.
const all = allFeatures(features);
const defaults = all.flatMap((feature) => Object.keys(defaultTextsOf(feature)));
const byName = [...defaults, ...all.flatMap(({ name, table }) => (table ? `${name}.` : []))];
const isConstraint = (key) => key.split('.')[1] === 'constraints';
// A mail is named by the key above its subject and its text.
const covers = (use, key) =>
  use.endsWith('.') ? key.startsWith(use) : [use, `${use}.subject`, `${use}.text`].includes(key);

test('every key in the code has a text', () => {
  assert.deepEqual(
    used.filter((use) => ![...keys, ...defaults].some((key) => covers(use, key))),
    [],
  );
});

test('every text is used', () => {
  assert.deepEqual(
    keys.filter(
      (key) =>
        !isConstraint(key) &&
        ![...used, ...FOR_FEATURES, ...byName].some((use) => covers(use, key)),
    ),
    [],
  );
});

for (const language of Language.options) {
  // What a language lacks is shown in English, and listed by `npm run check`.
  test(`${language} has only known texts, each with every plural form and placeholder`, () => {
    const texts = textsOf(language);
    const forms = new Intl.PluralRules(language).resolvedOptions().pluralCategories;
    const translated = new Set([...texts.keys()].map(withoutPlural));
    const expected = [...new Set([...keys, ...defaults])]
      .filter((key) => translated.has(key))
      .flatMap((key) =>
        english.has(`${key}_other`) ? forms.map((form) => `${key}_${form}`) : key,
      );
    assert.deepEqual([...texts.keys()].sort(), expected.sort());
    const placeholders = (text) => text.match(/(?<=\{\{)\w+/g)?.sort();
    for (const [key, text] of texts) {
      const original = english.get(key) ?? english.get(`${withoutPlural(key)}_other`);
      assert.deepEqual(placeholders(text), placeholders(original ?? ''), key);
    }
  });
}

test('plurals and dates follow the language', () => {
  const devices = (language, count) => translatorFor(language)('accounts.device_count', { count });
  assert.equal(devices('en', 1), 'You are signed in on 1 device.');
  assert.equal(devices('en', 2), 'You are signed in on 2 devices.');
  assert.equal(devices('vi', 1), 'Bạn đang đăng nhập trên 1 thiết bị.');
  assert.equal(formatDate('2024-03-01', 'en'), 'Mar 1, 2024');
  assert.equal(formatDate('2024-03-01', 'vi'), '1 thg 3, 2024');
  assert.equal(formatDate('--02-29', 'en'), 'Feb 29');
});

test("a value is never read as i18next's own syntax", () => {
  for (const name of ['$t(core.save)', '{{name}}', '$& $1']) {
    assert.equal(translatorFor('en')('core.greeting', { name }), `Hello, ${name}`);
  }
});
