import assert from 'node:assert/strict';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { mendImports } from '../scripts/merge/imports.ts';
import { mergeFile } from '../scripts/merge/index.ts';
import { mergeLocks } from '../scripts/merge/lock.ts';
import { mergeTrees } from '../scripts/merge/tree.ts';
import { writeFiles } from '../scripts/write-files.ts';
import { scratchFolder } from './support/stores.ts';

/** Each side as its lines with spaces between them. */
function merge(...sides) {
  const [base, ours, theirs] = sides.map((side) => side && `${side.replaceAll(' ', '\n')}\n`);
  const { text, conflicts } = mergeFile('a.ts', { base, ours, theirs }, 'new');
  return [text.trim().replaceAll('\n', ' '), ...conflicts];
}

test('changes that are apart, or that only touch, are both kept', () => {
  assert.deepEqual(merge('a b c d', 'A b c d', 'a b c d e'), ['A b c d e']);
  assert.deepEqual(merge('a b z', 'a B z', 'a b c z'), ['a B c z']);
  assert.deepEqual(merge('a b z', 'a B z', 'a c b z'), ['a c B z']);
  assert.deepEqual(merge('a b z', 'a z', 'a b c z'), ['a c z']);
  assert.deepEqual(merge('a z', 'a mine z', 'a new z'), ['a mine new z']);
});

test('a conflict is named by its line, and holds both sides', () => {
  const markers = (ours, base, theirs) =>
    `<<<<<<< yours ${ours} ||||||| before ${base}======= ${theirs} >>>>>>> new`;
  assert.deepEqual(merge('a b z', 'a B z', 'a c z'), [`a ${markers('B', 'b ', 'c')} z`, 'a.ts:2']);
  assert.deepEqual(merge('a z', 'a b:1 z', 'a b:2 z'), [
    `a ${markers('b:1', '', 'b:2')} z`,
    'a.ts:2',
  ]);
  assert.deepEqual(merge(undefined, 'mine', 'other'), [markers('mine', '', 'other'), 'a.ts:1']);
});

test("a checkout's line ends are no edit, and stay", () => {
  const sides = { base: 'a\nb\n', ours: 'A\r\nb\r\n', theirs: 'a\nb\nc\n' };
  assert.equal(mergeFile('a.ts', sides, 'new').text, 'A\r\nb\r\nc\r\n');
});

test('JSON is merged by key, and keeps translations', () => {
  const [base, ours, theirs] = [
    { fields: { a: 'A', gone: 'G' }, both: 1, dropped: 1 },
    { fields: { a: 'Á', own: 'O' }, both: 2, dropped: 1 },
    { fields: { a: 'A', gone: 'G', b: 'B' }, both: 3 },
  ].map((side) => JSON.stringify(side));
  const { text, conflicts } = mergeFile('a.json', { base, ours, theirs }, 'new');
  assert.deepEqual(JSON.parse(text), { fields: { a: 'Á', own: 'O', b: 'B' }, both: 2 });
  assert.deepEqual(conflicts, ['a.json: both keeps your 2, and new is 3']);
});

test('the columns of a Prisma model are no edit', () => {
  const [base, ours, theirs, merged] = [
    '  id Int @id\n  a  String\n',
    '  id Int    @id\n  a  String @unique\n',
    '  id     Int @id\n  a      String\n  longer Int\n',
    '  id     Int    @id\n  a      String @unique\n  longer Int\n',
  ].map((fields) => `model A {\n${fields}}\n`);
  assert.deepEqual(mergeFile('a.prisma', { base, ours, theirs }, 'new'), {
    text: merged,
    conflicts: [],
  });
});

test('a failure puts back all that was written', () => {
  const folder = scratchFolder();
  writeFiles({ old: 'as it was', 'c/run': { content: '', executable: true } }, folder);
  const files = { old: 'changed', 'a/b/new': '', 'a/other': '', 'c/run': null };
  assert.throws(() => writeFiles(files, folder, () => assert.fail('late')), /late/);
  assert.equal(readFileSync(join(folder, 'old'), 'utf8'), 'as it was');
  assert.equal(existsSync(join(folder, 'a')), false);
  assert.ok(statSync(join(folder, 'c/run')).mode & 0o100);
});

const treeOf = (files) =>
  new Map(
    Object.entries(files).map(([path, file]) => [path, file.content ? file : { content: file }]),
  );

function mergeAll(...sides) {
  const { tree, ...rest } = mergeTrees(...sides.map(treeOf), 'new');
  const files = Object.fromEntries([...tree].map(([path, { content }]) => [path, content]));
  return { files, tree, ...rest };
}

const CODE = 'first line\nsecond line\nthird line\nfourth line\n';

test('a file that either side moved takes the edits along, and imports follow it', () => {
  const own = "import './a/old.ts';\n";
  const { files, conflicts } = mergeAll(
    { 'a/old.ts': CODE, 'a/near.ts': 'near' },
    { 'a/old.ts': `import './near.ts';\n${CODE}`, 'a/near.ts': 'near', 'own.ts': own },
    { 'b/new.ts': `${CODE}more\n`, 'a/near.ts': 'near' },
  );
  assert.deepEqual(conflicts, []);
  assert.deepEqual(files, {
    'b/new.ts': `import '../a/near.ts';\n${CODE}more\n`,
    'a/near.ts': 'near',
    'own.ts': "import './b/new.ts';\n",
  });
  assert.deepEqual(mergeAll({ a: CODE }, { b: CODE }, { a: `${CODE}more\n` }).files, {
    b: `${CODE}more\n`,
  });
  assert.deepEqual(
    mergeAll({ a: CODE }, { a: `mine\n${CODE}` }, { a: 'stub', 'b/a': CODE }).files,
    {
      a: 'stub',
      'b/a': `mine\n${CODE}`,
    },
  );
});

test('what we deleted stays deleted, and what we edited is never deleted', () => {
  const { files, conflicts, skipped } = mergeAll(
    { edited: 'one', plain: 'two', gone: 'three', 'vi/a': 'four' },
    { edited: 'mine', plain: 'two' },
    { gone: 'changed', 'vi/a': 'four', 'vi/b': 'five' },
  );
  assert.deepEqual([files, skipped], [{ edited: 'mine' }, ['gone', 'vi/b']]);
  assert.match(conflicts.join(), /^edited: you edited it/);
});

test('bytes, the executable bit and line ends are merged too', () => {
  const [a, b, c] = [1, 2, 3].map((byte) => Buffer.of(0, byte));
  const { files, tree, conflicts } = mergeAll(
    { theirs: a, both: a, run: 'a\n', 'crlf.json': '[1]\n' },
    { theirs: a, both: b, run: 'b\n', 'crlf.json': '[1]\r\n' },
    { theirs: c, both: c, run: { content: 'a\n', executable: true }, 'crlf.json': '[2]\n' },
  );
  assert.deepEqual(files, {
    theirs: c,
    both: b,
    'both.theirs': c,
    run: 'b\n',
    'crlf.json': '[2]\r\n',
  });
  assert.deepEqual([tree.get('run').executable, conflicts.length], [true, 1]);
});

test('JSON keeps its layout where it can, and has both sides of a conflict', () => {
  const merged = (...sides) => mergeAll(...sides.map((side) => ({ 'a.json': side })));
  const lists = (first, last) => `{\n"a": [${first}],\n"b": 0,\n"c": [${last}]\n}\n`;
  assert.equal(merged(lists(1, 1), lists(2, 1), lists(1, 3)).files['a.json'], lists(2, 3));
  const { files } = merged('["a","b"]', '["a","b","mine"]', '["b","new"]');
  assert.deepEqual(JSON.parse(files['a.json']), ['b', 'new', 'mine']);
  assert.equal(
    merged('{"a":1,"z":0}', '{"a":2,"z":0}', '{"a":3,"z":0}').marked['a.json'],
    '{\n<<<<<<< yours\n  "a": 2,\n=======\n  "a": 3,\n>>>>>>> new\n  "z": 0\n}\n',
  );
});

test('a row of our own stays in a table that was rewritten', () => {
  assert.deepEqual(merge('|a |b', '|a |mine |b', '|A |B'), ['|A |B |mine']);
});

test('the lock file has their versions, unless only we changed one', () => {
  const [base, ours, theirs, merged] = [
    { both: 1, ours: 1, theirs: 1 },
    { both: 2, ours: 2, theirs: 1, own: 1 },
    { both: 3, ours: 1, theirs: 3, new: 1 },
    { both: 3, ours: 2, theirs: 3, own: 1, new: 1 },
  ].map((versions) => ({
    packages: Object.fromEntries(
      Object.entries(versions).map(([name, version]) => [name, { version }]),
    ),
  }));
  const lock = mergeLocks(...[base, ours, theirs].map((side) => JSON.stringify(side)));
  assert.deepEqual(JSON.parse(lock), merged);
});

test('an import follows its name to the file that declares it now', () => {
  const files = {
    'src/core/a.ts': 'export const kept = 1;',
    'src/core/deep/b.ts': 'export async function moved() {}\nexport interface Shape {}',
    'src/features/other/x.ts': 'export const moved = 2;',
    'src/features/own/index.ts': `import { kept, moved as m, lost } from '../../core/a.ts';
import type { Shape } from '../../core/gone.ts';`,
  };
  const tree = new Map(Object.entries(files).map(([path, content]) => [path, { content }]));
  mendImports(tree, new Map());
  assert.equal(
    tree.get('src/features/own/index.ts').content,
    `import { kept, lost } from '../../core/a.ts';
import { moved as m } from '../../core/deep/b.ts';
import type { Shape } from '../../core/deep/b.ts';`,
  );
});

test("an edit follows its lines into a file that they have joined, and a feature's import takes the door", () => {
  const small =
    'export function small() {\n  const one = 1;\n  const two = 2;\n  return one + two;\n}\n';
  const large = [...'abcdefghij'].map((name) => `export const ${name} = 0;\n`).join('');
  const base = { 'src/core/small.ts': small, 'src/core/large.ts': large };
  const { files, conflicts } = mergeAll(
    base,
    {
      ...base,
      'src/core/small.ts': small.replace('= 2', '= 3'),
      'src/features/own/index.ts': "import { small } from '../../core/small.ts';\n",
    },
    {
      'src/core/large.ts': large + small,
      'src/core/index.ts': "export {\n  /** Adds, in short. */\n  small,\n} from './large.ts';\n",
    },
  );
  assert.deepEqual([conflicts, files['src/core/small.ts']], [[], undefined]);
  assert.equal(files['src/core/large.ts'], large + small.replace('= 2', '= 3'));
  assert.equal(
    files['src/features/own/index.ts'],
    "import { small } from '../../core/index.ts';\n",
  );
});
