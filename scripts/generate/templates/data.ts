import { aligned } from '../../merge/prisma.ts';
import { type Files, filtersOf, hasTags, importsOf, lines, type Plan } from '../plan.ts';
import { argumentsOf, type Field } from '../types/field.ts';

export function dataFiles(plan: Plan): Files {
  return {
    [`prisma/${plan.slug}.prisma`]: model(plan),
    [`src/features/${plan.slug}/schema.ts`]: schema(plan),
  };
}

function model({ One, table, fields }: Plan): string {
  const own = fields.map(({ name, column, prisma }) =>
    argumentsOf(
      name,
      prisma.type,
      prisma.preset && `@default(${prisma.preset})`,
      name !== column && `@map("${column}")`,
      prisma.native,
    ),
  );
  return aligned(`model ${One} {
  id String @id @default(uuid(7)) @db.Uuid
  ownerId String @map("owner_id") @db.Uuid
  ${own.join('\n  ')}
  createdAt DateTime @default(now()) @map("created_at") @db.Timestamptz(3)
  updatedAt DateTime @updatedAt @map("updated_at") @db.Timestamptz(3)

  @@map("${table}")
}
`);
}

function schema(plan: Plan): string {
  const { One, fields } = plan;
  const entries = (code: (field: Field) => string | undefined) =>
    lines(...fields.map((field) => code(field) && `${field.name}: ${code(field)},`));
  const inForm = entries((field) => field.inForm);
  return `${lines(
    `import { z } from 'zod';
import { blankAsNull, checkbox, day, emailAddress, fromText, line, timestamps } from '../../../src/core/fields.ts';
import { decimal, text } from '../types/plain.ts';
import { filterBy } from '../../../src/collections/search/filters.ts';
import { SearchQuery } from '../../../src/collections/search/search.ts';`,
    importsOf(plan, 'schema'),
  )}

export const ${One} = z.object({
id: z.string(),
${entries(({ output }) => output)}
...timestamps,
});
export type ${One} = z.output<typeof ${One}>;

export const New${One} = z.object({
${entries(({ input }) => input)}
});
export type New${One} = z.output<typeof New${One}>;

export const ${One}Changes = New${One}.partial();
export type ${One}Changes = z.output<typeof ${One}Changes>;

export const ${One}Form = New${One}${inForm && `.extend({\n${inForm}\n})`};

export const ${One}Query = SearchQuery${hasTags(plan) ? '' : '.omit({ tag: true })'}.extend({
${lines(
  `sort: z.enum(['newest', 'oldest']).default('newest'),`,
  ...filtersOf(plan).map(({ name, filter }) => `${name}: filterBy(${filter?.schema}),`),
)}
});
export type ${One}Query = z.output<typeof ${One}Query>;
`;
}
