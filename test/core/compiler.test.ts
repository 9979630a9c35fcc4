import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import * as fc from 'fast-check';
import Handlebars from 'handlebars';
import { features } from '../../src/app.ts';
import { allFeatures, templateOptionsOf } from '../../src/core/feature.ts';
import { helpers as coreHelpers } from '../../src/core/pages/helpers.ts';
import { filesIn } from '../../src/core/project.ts';
import { compile, toPlainFunction } from '../../src/lib/handlebars/index.ts';
import { parse } from '../../src/lib/handlebars/tree.ts';
import { anyContext, anyTemplate, modelFor, probes } from '../support/any-template.ts';

// Handlebars complains of each inherited property that it hides.
Handlebars.logger.log = () => {};

/** Both ways to print a template. Each gives null where it throws. */
function bothOf(source, helpers) {
  const handlebars = Handlebars.create();
  handlebars.registerHelper(helpers);
  const knownHelpers = Object.fromEntries(Object.keys(helpers).map((name) => [name, true]));
  const theirs = handlebars.compile(source.replace(/^ +/gm, ''), {
    knownHelpers,
    knownHelpersOnly: true,
  });
  let ours = null;
  const attempt =
    (print) =>
    (context, root = context) => {
      try {
        return print(context, { root, inner: [] });
      } catch {
        return null;
      }
    };
  return {
    theirs: attempt((context, data) => theirs(context, { data })),
    ours: attempt((context, data) => {
      ours ??= compile(parse(source, 'x.hbs'), helpers, 'x.hbs');
      return ours(context, data);
    }),
  };
}

const isPlain = (source, helpers) =>
  toPlainFunction(parse(source, 'x.hbs'), helpers, 'x.hbs') !== null;

test('random templates print what Handlebars prints', async () => {
  const seen = { plain: 0, handedOver: 0 };
  const printsTheSame = (source, contexts) => {
    const { ours, theirs } = bothOf(source, probes);
    for (const context of contexts) {
      const expected = theirs(context);
      assert.equal(ours(context), expected);
      if (expected) seen[isPlain(source, probes) ? 'plain' : 'handedOver']++;
    }
  };
  const contexts = fc.array(anyContext, { minLength: 4, maxLength: 4 });
  await fc.assert(fc.property(anyTemplate, contexts, printsTheSame), {
    seed: Number(process.env.SEED ?? 10),
    numRuns: Number(process.env.RUNS ?? 1500),
  });
  assert.ok(seen.plain > 2000 && seen.handedOver > 200, JSON.stringify(seen));
});

const views = Object.fromEntries(
  filesIn('views', '.hbs').map((file) => [
    `views/${file}`,
    readFileSync(join('views', file), 'utf8'),
  ]),
);

test('every view becomes a plain function that prints the same', async () => {
  // Each include prints all that it was given, and each helper that refuses its input says so.
  const forgiving = Object.entries({
    ...coreHelpers,
    ...templateOptionsOf(allFeatures(features)).ownHelpers,
  }).map(([name, helper]) => [
    name,
    (...args) => {
      try {
        return helper(...args);
      } catch {
        return probes.show(...args);
      }
    },
  ]);
  const { show } = probes;
  const helpers = {
    ...Object.fromEntries(forgiving),
    includeTemplate: show,
    slot: show,
    includeFrameContent: show,
    pageTitle: show,
  };
  for (const [file, source] of Object.entries(views)) {
    assert.ok(isPlain(source, helpers), file);
    const { ours, theirs } = bothOf(source, helpers);
    for (const model of await fc.sample(modelFor(parse(source, file)), { seed: 10, numRuns: 25 })) {
      assert.notEqual(theirs(model), null, file);
      assert.equal(ours(model), theirs(model), file);
    }
  }
});

test('the corners of the language', () => {
  class Person {
    get name() {
      return 'inherited';
    }
  }
  const context = {
    zero: 0,
    no: false,
    one: 1,
    list: ['a', 'b'],
    person: new Person(),
    fn: Person,
  };
  for (const [source, expected] of Object.entries({
    '{{zero}} {{no}} {{none}} {{zero.a}} {{@root.zero.a}}': '0 false   0',
    '{{#if zero}}a{{else with zero}}b{{this}}{{/if}}': 'b0',
    '{{person.name}}{{constructor}}{{list.map}}{{__proto__}}{{lookup list "constructor"}}': '',
    '{{fn.prototype.constructor.name}}': '',
    '{{#each list as |x n|}}{{#if x}}{{../one}}{{n}}{{x}}{{@last}} {{/if}}{{/each}}':
      '10afalse 11btrue ',
    '{{{one}}}{{{one}}}': '2',
    '{{#with one as |x y|}}{{{show k=y j=undefined}}}{{/with}}':
      '<number 1,string k,undefined undefined,undefined undefined>',
    '{{#list}}{{.}}{{/list}}': 'ab',
    '{{#if zero includeZero=true}}yes{{/if}}': 'yes',
    '{{#*inline "p"}}{{one}}{{/inline}}{{> p}}': '1',
  })) {
    const { ours, theirs } = bothOf(source, probes);
    assert.deepEqual([ours(context), theirs(context)], [expected, expected], source);
  }
});

test('an error has the line of the file', () => {
  const helpers = { boom: () => assert.fail('boom') };
  const print = (source) => () =>
    compile(parse(source, 'x.hbs'), helpers, 'x.hbs')({ a: [1] }, { root: {}, inner: [] });
  for (const [source, message] of Object.entries({
    '{{! one\n two }}\n  {{#each a}}\n\n    {{~boom}}\n  {{/each}}': /^x.hbs:5: boom/,
    '{{#if b}}\n{{else if (boom)}}\n{{/if}}': /^x.hbs:2: boom/,
    '{{#a}}\r\n{{boom}}{{/a}}': /^x.hbs:2: boom/,
    '\n\n{{shout 1}}': /^x.hbs:3: .*unknown helper shout$/,
    'a\n  {{#if a}}\n{{/each}}': /^x.hbs:2: if doesn't match each$/,
    '\n{{#each a}}\n{{#if b}}{{/if}}\n\n': /^x.hbs:2: .*#each}} is never closed/,
    'a\n\n  {{a b=}}': /^x.hbs:3: Parse error/,
  })) {
    assert.throws(print(source), { message }, source);
  }
});
