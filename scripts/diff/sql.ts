// The SQL that makes, adopts, changes and drops the table of a resource.
import { snakeCase } from '../../src/core/platform.ts';
import { sqlText } from '../../src/resources/fields/shared.ts';
import type { Snapshot, StoredField } from '../../src/resources/snapshot.ts';
import type { Table } from '../../src/resources/table.ts';
import { needsValue, type Step } from './plan.ts';

/** Statements in the order in which they run. A migration runs each phase for all of its tables. */
export interface Phases {
  drops?: string[];
  columns?: string[];
  objects?: string[];
  keys?: string[];
}

const STAMPS = [
  'created_at timestamptz(3) not null default now()',
  'updated_at timestamptz(3) not null default now()',
  'created_by_id uuid references users on delete set null',
  'updated_by_id uuid references users on delete set null',
];

// An undo cannot bring back what was dropped, and gives a required field the emptiest value there is.
const BLANKS: [RegExp, string][] = [
  [/^text$/, `''`],
  [/^(integer|numeric)/, '0'],
  [/^(date|timestamp)/, 'now()'],
];

const quoted = (name: string): string => `"${snakeCase(name).replaceAll('-', '_')}"`;

function definitionOf(key: string, field: StoredField, isRequired = !field.nullable): string {
  const { sqlType, sql } = field;
  if (sql) return `${quoted(key)} ${sqlType} generated always as (${sql}) stored`;
  return `${quoted(key)} ${sqlType}${isRequired ? ' not null' : ''}${field.default ? ` default ${field.default}` : ''}`;
}

function creating(objects: [string, { create: string }][]): Phases {
  const where = (isKey: boolean) =>
    objects.filter(([name]) => name.endsWith('_fkey') === isKey).map(([, { create }]) => create);
  return { objects: where(false), keys: where(true) };
}

/** Postgres rounds where a type is narrowed. This refuses first. */
const requireFit = (name: string, key: string, { sqlType }: StoredField): string[] => [
  `alter table ${quoted(name)} add constraint ${snakeCase(key)}_loses_nothing check (${quoted(key)} = ${quoted(key)}::${sqlType});`,
  `alter table ${quoted(name)} drop constraint ${snakeCase(key)}_loses_nothing;`,
];

export function createTable(name: string, { fields, objects }: Snapshot): Phases {
  const columns = [
    'id uuid primary key',
    'owner_id uuid not null references owners on delete cascade',
    ...Object.entries(fields).map(([key, field]) => definitionOf(key, field)),
    ...STAMPS,
  ];
  return {
    columns: [`create table ${quoted(name)} (\n  ${columns.join(',\n  ')}\n);`],
    // There are no rows yet to count.
    ...creating(Object.entries(objects).filter(([, { create }]) => !create.startsWith('insert'))),
  };
}

/** With all that other tables keep for it. */
export function dropTable(name: string, { fields, objects }: Snapshot): string[] {
  const drops = Object.values(objects).flatMap(({ drop }) => drop.split('\n'));
  return [
    ...Object.values(fields).flatMap(({ beforeDrop }) => beforeDrop ?? []),
    `drop table if exists ${quoted(name)} cascade;`,
    ...drops.filter((statement) => statement.startsWith('delete')),
    ...['record_history', 'import_runs'].map(
      (table) => `delete from ${table} where collection = '${name}';`,
    ),
  ];
}

/** For a table that has the columns already. It fails where one is missing, or would lose something. */
export function adoptTable(name: string, { fields, objects }: Snapshot): Phases {
  const alter = (changes: string[]) => `alter table ${quoted(name)}\n  ${changes.join(',\n  ')};`;
  const columns = Object.entries(fields).flatMap(([key, field]) => [
    ...requireFit(name, key, field),
    alter([
      `alter ${quoted(key)} type ${field.sqlType}`,
      `alter ${quoted(key)} ${field.nullable ? 'drop' : 'set'} not null`,
      `alter ${quoted(key)} ${field.default ? `set default ${field.default}` : 'drop default'}`,
    ]),
  ]);
  return {
    drops: [
      ...Object.values(objects).map(({ drop }) => drop),
      // The generator of earlier releases made these, and at first had the owner be a user.
      alter([
        'drop if exists filter_keys',
        `drop constraint if exists ${name.replaceAll('-', '_')}_owner_id_fkey`,
      ]),
    ],
    columns: [
      ...columns,
      alter([
        'add foreign key (owner_id) references owners on delete cascade',
        ...STAMPS.map((column) => `add if not exists ${column}`),
      ]),
    ],
    ...creating(Object.entries(objects)),
  };
}

/** Renames one after the other, by way of other names where one takes the place of another. */
function inSequence(pairs: [string, string][]): [string, string][] {
  if (!pairs.some(([, to]) => pairs.some(([from]) => from === to))) return pairs;
  return [
    ...pairs.map(([from], n): [string, string] => [from, `renaming${n}`]),
    ...pairs.map(([, to], n): [string, string] => [`renaming${n}`, to]),
  ];
}

const inHistory = (name: string, key: string, changes: string): string =>
  `update record_history set changes = ${changes}\n  where collection = '${name}' and changes ? '${key}';`;

function moveValues(name: string, key: string, { values }: Step, now: StoredField): string[] {
  const column = quoted(key);
  const instead = (value: string | null) =>
    value === null ? (now.nullable ? 'null' : now.default) : sqlText(value);
  const cases = Array.from(values, ([from, to]) => `when ${sqlText(from)} then ${instead(to)}`);
  const renamed = [...values].flatMap(([from, to]): [string, string][] => (to ? [[from, to]] : []));
  const replaced = inSequence(renamed).reduce(
    (text, [from, to]) => `replace(${text}, '"${from}"', '"${to}"')`,
    `changes->>'${key}'`,
  );
  return [
    `update ${quoted(name)} set ${column} = case ${column} ${cases.join(' ')} end\n  where ${column} in (${[...values.keys()].map(sqlText).join(', ')});`,
    ...(renamed.length
      ? [inHistory(name, key, `jsonb_set(changes, '{${key}}', ${replaced}::jsonb)`)]
      : []),
  ];
}

const placeholder = (name: string, key: string, what: string): string =>
  `do $$ begin raise 'In place of this line, ${what} ${name}.${key}'; end $$;`;

function addColumn(name: string, key: string, field: StoredField, isByHand = false): string[] {
  const alter = `alter table ${quoted(name)}`;
  if (field.nullable || field.default) return [`${alter} add ${definitionOf(key, field)};`];
  const blank =
    field.values?.map(sqlText)[0] ?? BLANKS.find(([type]) => type.test(field.sqlType))?.[1];
  const fill = isByHand
    ? placeholder(name, key, 'give each record a value for')
    : (field.afterAdd ?? `update ${quoted(name)} set ${quoted(key)} = ${blank ?? 'null'};`);
  return [
    `${alter} add ${definitionOf(key, field, false)};`,
    fill,
    `${alter} alter ${quoted(key)} set not null;`,
  ];
}

function alterColumn(
  name: string,
  step: Step,
  old: StoredField,
  now: StoredField,
  isUndo: boolean,
) {
  const key = step.to ?? '';
  const column = quoted(key);
  const alter = (change: string) => `alter table ${quoted(name)} alter ${column} ${change};`;
  const isRetyped = old.sqlType !== now.sqlType || step.isByHand;
  const retype = step.isByHand
    ? [placeholder(name, key, `write the change to ${now.sqlType} of`)]
    : [
        // A text that is no number fails by itself.
        ...(isUndo && old.sqlType !== 'text' ? requireFit(name, key, now) : []),
        alter(`type ${now.sqlType} using ${column}::${now.sqlType}`),
      ];
  const isRequiredNow = old.nullable && !now.nullable;
  return [
    old.sql && alter('drop expression'),
    old.type !== now.type && old.beforeDrop,
    old.default && (isRetyped || !now.default) && alter('drop default'),
    ...(isRetyped ? retype : []),
    ...(step.values.size > 0 ? moveValues(name, key, step, now) : []),
    now.default &&
      (isRetyped || now.default !== old.default) &&
      alter(`set default ${now.default}`),
    isRequiredNow &&
      (needsValue(now)
        ? `-- To fill the gaps: update ${quoted(name)} set ${column} = VALUE where ${column} is null;`
        : `update ${quoted(name)} set ${column} = default where ${column} is null;`),
    old.nullable !== now.nullable && alter(`${now.nullable ? 'drop' : 'set'} not null`),
  ].filter((statement) => typeof statement === 'string');
}

export function alterTable(
  table: Table,
  steps: Step[],
  [before, after]: [Snapshot, Snapshot],
  isUndo = false,
): Phases {
  const { name } = table;
  const all = steps.map((step) => ({
    ...step,
    old: before.fields[step.from ?? ''],
    now: after.fields[step.to ?? ''],
  }));
  const touched = all.filter(
    ({ from, to, old, now, values, isByHand }) =>
      from !== to ||
      old?.sqlType !== now?.sqlType ||
      old?.sql !== now?.sql ||
      values.size ||
      isByHand,
  );
  const keys = touched.flatMap(({ from, to }) => [from, to]).filter((key) => key !== undefined);
  const mentions = (sql: string) =>
    keys.some((key) => new RegExp(`\\b${snakeCase(key)}\\b`).test(sql));
  // Postgres cannot change a column that another is computed from, so those are made anew.
  const isRemade = (step: (typeof all)[number]) =>
    step.now?.sql && (touched.includes(step) || mentions(step.now.sql));
  const remade = all.filter(isRemade);
  keys.push(...remade.flatMap(({ to }) => to ?? []));
  const stale = (from: Snapshot, to: Snapshot) =>
    Object.entries(from.objects).filter(
      ([purpose, { create }]) => create !== to.objects[purpose]?.create || mentions(create),
    );

  const going = all
    .filter((step) => !step.now || isRemade(step))
    .sort((a, b) => Number(!a.old?.sql) - Number(!b.old?.sql));
  const renames = all.flatMap(({ from, to }): [string, string][] =>
    from && to && from !== to ? [[from, to]] : [],
  );
  const inPlace = ([from]: [string, string]) => !remade.some((step) => step.from === from);
  const typeOf = new Map(
    all.map(({ from, to }) => [from, table.all.get((isUndo ? from : to) ?? '')]),
  );

  const columns = [
    ...going.flatMap(({ from, old, now }) =>
      from && old
        ? [
            old.beforeDrop ?? '',
            `alter table ${quoted(name)} drop ${quoted(from)};`,
            now ? '' : inHistory(name, from, `changes - '${from}'`),
          ]
        : [],
    ),
    ...inSequence(renames.filter(inPlace)).flatMap(([from, to]) => {
      const field = typeOf.get(from);
      typeOf.set(to, field);
      return [
        `alter table ${quoted(name)} rename ${quoted(from)} to ${quoted(to)};`,
        field?.afterRename?.({ ...field, key: to, column: snakeCase(to) }, from) ?? '',
      ];
    }),
    ...inSequence(renames).map(([from, to]) =>
      inHistory(
        name,
        from,
        `changes - '${from}' || jsonb_build_object('${to}', changes->'${from}')`,
      ),
    ),
    ...all.flatMap(({ old, now, ...step }) => {
      if (!now || !step.to || now.sql) return [];
      return old
        ? alterColumn(name, step, old, now, isUndo)
        : addColumn(name, step.to, now, step.isByHand);
    }),
    ...remade.flatMap(({ to, now }) => (to && now ? addColumn(name, to, now) : [])),
  ];
  return {
    drops: stale(before, after).map(([, { drop }]) => drop),
    columns,
    ...creating(stale(after, before)),
  };
}

export function scriptOf(tables: Phases[]): string {
  const phases = (['drops', 'columns', 'objects', 'keys'] as const).map((phase) =>
    tables.flatMap((each) => each[phase] ?? []).filter(Boolean),
  );
  const sql = phases.flatMap((lines) => (lines.length ? lines.join('\n') : [])).join('\n\n');
  // A table cannot be altered while a check of its references is waiting for the commit.
  return `${/^(update "|do |-- To fill)/m.test(sql) ? 'set constraints all immediate;\n\n' : ''}${sql}\n`;
}
