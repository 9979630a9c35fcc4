import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { migrate } from '../src/core/db/migrations/run.ts';
import { filesIn } from '../src/core/files.ts';
import { newDatabase, sql } from './support/stores.ts';

const read = (...path) => readFileSync(join(...path), 'utf8');

test('core knows no feature, features know only the index of accounts, src knows no script', () => {
  const featureOf = (path) => /^src\/features\/([^/]+)/.exec(path)?.[1];
  for (const file of filesIn('src', '.ts').map((each) => join('src', each))) {
    for (const [, specifier] of read(file).matchAll(/(?:from|import)[ (]'(\.[^']+)'/g)) {
      const target = join(dirname(file), specifier);
      const allowed = featureOf(target)
        ? file === 'src/app.ts' ||
          featureOf(target) === featureOf(file) ||
          (featureOf(file) && target === 'src/features/accounts/index.ts')
        : /^(src\/|package.json)/.test(target);
      assert.ok(allowed, `${file} imports ${target}`);
    }
  }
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
