import type { TableField } from '../../src/resources/fields/field.ts';
import { isComputed, presetOf, type Table } from '../../src/resources/table.ts';
import { pascal } from '../generate/names.ts';
import { aligned } from '../merge/prisma.ts';

// Prisma's own types, and those of TypeScript that its client uses.
const TAKEN =
  /^(Prisma|PrismaClient|Int|Float|Decimal|DateTime|Json|Bytes|Record|Partial|Pick|Omit)$/;

export function modelNameOf({ singular }: Table): string {
  const name = pascal(singular.split('-'));
  return TAKEN.test(name) || name in globalThis ? `${name}Record` : name;
}

function lineOf(field: TableField): string {
  const { key, column, prisma, optional } = field;
  const [type, ...native] = prisma.split(' ');
  const preset = presetOf(field);
  const attributes = [
    preset !== undefined && preset !== null && '@default(dbgenerated())',
    key !== column && `@map("${column}")`,
    ...native,
  ];
  return `${key} ${type}${optional ? '?' : ''} ${attributes.filter(Boolean).join(' ')}`;
}

export const modelOf = (table: Table): string =>
  aligned(`// Written by \`npm run db -- diff\`, for reading. A write through it skips the resource's rules.
model ${modelNameOf(table)} {
  id String @id @default(uuid(7)) @db.Uuid
  ownerId String @map("owner_id") @db.Uuid
${table.fields.flatMap((field) => (isComputed(field) ? [] : `  ${lineOf(field)}\n`)).join('')}  createdAt DateTime @default(now()) @map("created_at") @db.Timestamptz(3)
  updatedAt DateTime @updatedAt @map("updated_at") @db.Timestamptz(3)
  createdById String? @map("created_by_id") @db.Uuid
  updatedById String? @map("updated_by_id") @db.Uuid

  @@map("${table.sqlName}")
}
`);
