import assert from 'node:assert/strict';
import { test } from 'node:test';
import { strictTemplates } from '../../scripts/dev/strict.ts';
import { viewFaults } from '../../scripts/dev/view-faults.ts';
import { loadTemplates } from '../../src/core/pages/templates.ts';
import { startApp } from '../support/app.ts';
import { viewsOf } from '../support/files.ts';

const model = {
  _r: { language: 'en', path: '/', query: {} },
  user: { name: 'An', email: null, createdAt: '2024-03-01' },
  nobody: null,
  rows: [{ title: 'One' }],
};
const render = (page, options = strictTemplates, more = {}) =>
  loadTemplates(
    viewsOf({ page, _part: '\n{{t label}}{{#if hint}}{{hint}}{{/if}}' }),
    options,
  ).renderPage('page', { ...model, ...more });

test('a mistake names its line and the nearest name', () => {
  for (const [mistake, hint] of Object.entries({
    '{{user.nmae}}': 'no "nmae". Did you mean "name"?',
    '{{{usr.name}}}': 'Did you mean "user"?',
    '{{@root.user.telephone}}': 'It has: name, email, createdAt.',
    '{{#each rows}}{{titel}}{{/each}}': 'Did you mean "title"?',
    '{{#each rows as |row|}}{{row.titel}}{{/each}}': 'Did you mean "title"?',
    '{{#each rows}}{{../user.nmae}}{{/each}}': 'Did you mean "name"?',
    '{{#if nobody}}{{else with user}}{{nmae}}{{/if}}': 'Did you mean "name"?',
    '{{#rows}}{{titel}}{{/rows}}': 'Did you mean "title"?',
    '{{date user.created}}': 'Did you mean "createdAt"?',
    '{{t "core.greeting" name=user.nmae}}': 'Did you mean "name"?',
    '{{t "core.svae"}}': 'no text "core.svae". Did you mean "core.save"?',
    '{{t "core.format"}}': 'no text "core.format"',
    '{{t (concat "core.boolean." user.name)}}': 'no text "core.boolean.An"',
    '{{t "accounts.device_count"}}': 'needs a number as count',
    '{{#each (choices "core.roles." "user amdin")}}{{/each}}': 'Did you mean "core.roles.admin"?',
  })) {
    const message = new RegExp(`^views/page.hbs:3: .*${RegExp.escape(hint)}`);
    assert.throws(() => render(`{{! One }}\n  <p>\n  ${mistake}`), { message }, mistake);
  }
  assert.throws(() => render('{{includeTemplate "_part" lable="core.save"}}'), {
    message: /Did you mean "lable"/,
    places: [
      { file: 'views/_part.hbs', line: 2 },
      { file: 'views/page.hbs', line: 1 },
    ],
  });
});

test('null, what is only tested, and what the request may leave out are no mistakes', () => {
  const refused = { form: { values: { rows: [{}] }, errors: {} } };
  for (const page of [
    '{{user.email}} {{nobody.name}} {{rows.length}}',
    '{{#if user.nmae}}{{user.nmae}}{{/if}}{{#unless gone}}a{{/unless}}{{#with gone}}{{b}}{{/with}}',
    '{{or gone "text"}} {{eq gone 1}} {{lookup user "gone"}} {{withQuery cursor=gone}}',
    '{{form.values.title}} {{@root.form.errors.title}} {{form.message}} {{_r.query.q}}',
    '{{#each (withBlankRow form.values.rows)}}{{value}}{{@index}}{{/each}}',
    '{{includeTemplate "_part" label="core.save" hint=gone}}',
    '{{#rows}}\n a \n{{~title~}} \n{{/rows}}\n',
  ]) {
    assert.equal(render(page), render(page, {}), page);
    assert.equal(render(page, strictTemplates, refused), render(page, {}, refused), page);
  }
});

test("the tests' own app is strict", async (t) => {
  const { mock } = t.mock.method(console, 'error', () => {});
  const viewsFolder = viewsOf({ _welcome: '{{_r.pth}}', _error: '' });
  const { visitor } = await startApp({}, { viewsFolder });
  assert.equal((await visitor.get('/')).status, 500);
  assert.match(mock.calls[0].arguments[0], /_welcome.hbs:1: .*Did you mean "path"/);
});

test('the check finds, with their lines, what a view names and does not exist', () => {
  const folder = viewsOf({
    _field: '{{t label}}{{includeTemplate "_note"}}{{#each options}}{{t text}}{{/each}}',
    _note: '{{t hint}}{{includeTemplate inner}}',
    broken: '\n{{#if a}}{{/each}}',
    fine: `{{#*inline "own"}}{{/inline}}{{> own}}{{t "accounts.device_count" count=n}}
      {{includeTemplate "/_field.hbs" label="core.save" text="No key"}}{{t key}}{{includeTemplate name}}`,
    page: `{{exerpt note}}
      {{#if a}}{{else if (nott b)}}{{/if}}
      {{> header}}
      {{includeTemplate "_feild"}}
      {{or a (t "core.svae")}}
      {{includeTemplate "_field" label="core.cancle" hint="core.eddit" inner="_nope"}}`,
  });
  assert.deepEqual(viewFaults(folder), [
    "views/broken.hbs:2: if doesn't match each",
    'views/page.hbs:1: There is no helper "exerpt". Did you mean "excerpt"?',
    'views/page.hbs:2: There is no helper "nott". Did you mean "not"?',
    'views/page.hbs:3: There is no partial "header". To use a view, write {{includeTemplate "header"}}.',
    'views/page.hbs:4: There is no template views/_feild.hbs. Did you mean "_field"?',
    'views/page.hbs:5: There is no text "core.svae". Did you mean "core.save"?',
    'views/page.hbs:6: There is no text "core.cancle". Did you mean "core.cancel"?',
    'views/page.hbs:6: There is no text "core.eddit". Did you mean "core.edit"?',
    'views/page.hbs:6: There is no template views/_nope.hbs. Did you mean "_note"?',
  ]);
});
