import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { features } from '../src/app.ts';
import { migrate } from '../src/core/db/migrations/run.ts';
import { allFeatures } from '../src/core/feature.ts';
import { filesIn } from '../src/core/project.ts';
import { newDatabase, sql } from './support/stores.ts';

const read = (...path) => readFileSync(join(...path), 'utf8');

const importsOf = new Map(
  filesIn('src', '.ts')
    .filter((file) => !file.startsWith('generated'))
    .map((file) => join('src', file))
    .map((file) => [
      file,
      Array.from(read(file).matchAll(/(?:from|import)[ (]'(\.[^']+)'/g), ([, specifier]) =>
        join(dirname(file), specifier),
      ),
    ]),
);
const imports = [...importsOf].flatMap(([file, targets]) => targets.map((each) => [file, each]));

// From the ground up. Any other single file of core is below them all.
const LAYERS = [
  'http auth sessions db events jobs environment.ts services.ts mail.ts redis.ts rate-limit.ts',
  'pages forms projection',
  'openapi feature.ts',
  'server',
  'index.ts platform.ts',
].map((names) => names.split(' '));
const FLOORS = ['lib', 'core', 'collections', 'resources', 'features'];
const DOORS = [...importsOf.keys()].filter((file) =>
  /^src\/(core|collections|resources|lib\/formats)\/(index|platform)\.ts$/.test(file),
);

test('core knows no feature, features know only resources and the index of what they need, src knows no script', () => {
  const featureOf = (path) => /^src\/features\/([^/]+)/.exec(path)?.[1];
  const inFolder = (slug) => allFeatures(features.filter(({ name }) => name === slug));
  const folderOf = (need) =>
    features.find(({ name }) => inFolder(name).some((each) => each.name === need))?.name;
  const needsOf = (slug) =>
    slug ? ['accounts', ...inFolder(slug).flatMap(({ needs = [] }) => needs.map(folderOf))] : [];
  for (const [file, target] of imports) {
    const allowed = featureOf(target)
      ? file === 'src/app.ts' ||
        featureOf(target) === featureOf(file) ||
        (featureOf(file) && target.endsWith('/resource.ts')) ||
        needsOf(featureOf(file)).some((name) => target === `src/features/${name}/index.ts`)
      : /^(src\/|package.json)/.test(target);
    assert.ok(allowed, `${file} imports ${target}`);
  }
});

test('no layer of core imports one above it', () => {
  const layerOf = (path) => {
    const [, , name] = path.split('/');
    const layer = LAYERS.findIndex((names) => names.includes(name));
    assert.ok(layer >= 0 || name.endsWith('.ts'), `src/core/${name} is in no layer`);
    return layer;
  };
  const inCore = imports.filter((pair) => pair.every((path) => path.startsWith('src/core/')));
  assert.ok(inCore.length > 0);
  assert.deepEqual(
    inCore.filter(([file, target]) => layerOf(target) > layerOf(file)),
    [],
  );
});

test('imports point down only, and the libraries know nothing of the app or of each other', () => {
  const floorOf = (path) => FLOORS.indexOf(path.split('/')[1]);
  const libraryOf = (path) => /^src\/lib\/([^/]+)\//.exec(path)?.[1];
  const wrong = imports.filter(([file, target]) =>
    libraryOf(file)
      ? floorOf(target) !== 0 || (libraryOf(target) ?? libraryOf(file)) !== libraryOf(file)
      : floorOf(file) >= 0 && floorOf(target) > floorOf(file),
  );
  assert.deepEqual(wrong, []);
});

test("above core, the template's code imports only through doors, whose exports are each explained", () => {
  const partOf = (path) => /^src\/(features\/)?[^/]+/.exec(path)?.[0];
  // The README lists the template's features. An app's own may also import the files that the docs show.
  const isTemplates = (file) =>
    /^src\/(collections|resources|features\/accounts)\//.test(file) ||
    read('README.md').includes(`(docs/${/^src\/features\/([^/]+)/.exec(file)?.[1]}.md)`);
  const outward = imports.filter(
    ([file, target]) =>
      isTemplates(file) && partOf(file) !== partOf(target) && !/features|generated/.test(target),
  );
  assert.ok(outward.length > 0);
  assert.deepEqual(
    outward.filter(([, target]) => !DOORS.includes(target)),
    [],
  );
  for (const door of DOORS) {
    const unexplained = read(door).match(/(?<!\*\/\n)^ {2}(type )?\w+,$|^export.*\w.*\} from/gm);
    assert.deepEqual(unexplained, null, door);
  }
});

// A resource enqueues a job that reads it, and the rules of a parent and its child read each other.
test('no imports run in a circle, not even those of types, but inside one feature or among resources', () => {
  const cleared = new Set();
  function follow(file, way) {
    const folder = /^src\/features\/[^/]+\//.exec(file)?.[0];
    const circle = way.includes(file) ? way.slice(way.indexOf(file)) : null;
    if (folder && circle?.every((each) => each.startsWith(folder) || each.endsWith('/resource.ts')))
      return;
    assert.ok(!way.includes(file), [...way.slice(way.indexOf(file)), file].join(' → '));
    if (cleared.has(file)) return;
    for (const target of importsOf.get(file) ?? []) follow(target, [...way, file]);
    cleared.add(file);
  }
  for (const file of importsOf.keys()) follow(file, []);
});

test('the Prisma models agree with the migrations', async () => {
  const url = await newDatabase();
  await migrate(url);
  const columns = await sql(
    url,
    `select * from information_schema.columns where table_schema = 'public'`,
  );
  const TYPES = {
    String: 'text',
    Boolean: 'bool',
    Int: 'int4',
    BigInt: 'int8',
    Decimal: 'numeric',
    Json: 'jsonb',
    Bytes: 'bytea',
    DateTime: 'timestamp',
  };
  const schema = filesIn('prisma', '.prisma')
    .map((file) => read('prisma', file))
    .join('\n');
  const models = [...schema.matchAll(/^model (\w+) \{(.*?)^\}/gms)];
  assert.ok(models.length > 0);

  for (const [, model, body] of models) {
    const table = /@@map\("(.+)"\)/.exec(body)?.[1] ?? model;
    const inPrisma = [...body.matchAll(/^ +(\w+) +(\w+)(\[\]|\?)?(.*)$/gm)]
      .filter(([, , type]) => type in TYPES)
      .map(([, field, type, modifier, attributes]) => {
        const name = /@map\("(.+?)"\)/.exec(attributes)?.[1] ?? field;
        const native = /@db\.(\w+)/.exec(attributes)?.[1].toLowerCase() ?? TYPES[type];
        return `${name} ${modifier === '[]' ? '_' : ''}${native.replace('decimal', 'numeric')}${modifier === '?' ? '?' : ''}`;
      });
    // Prisma cannot write a generated column, and has no need to read one.
    const inSql = columns
      .filter((column) => column.table_name === table && column.is_generated === 'NEVER')
      .map(
        (column) =>
          `${column.column_name} ${column.udt_name}${column.is_nullable === 'YES' ? '?' : ''}`,
      );
    assert.deepEqual(inPrisma.sort(), inSql.sort(), model);
  }
});
