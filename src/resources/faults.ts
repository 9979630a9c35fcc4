// What can be wrong with a declaration. Each fault stops the start, with the declaration's file.
import type { Feature } from '../core/index.ts';
import { STAFF_ROLES, StartError } from '../core/platform.ts';
import type { AccessEntry } from './declaration.ts';
import type { TableField } from './fields/field.ts';
import { MEMBERS, USERS } from './fields/reference.ts';
import { filtersOf, groupingsOf } from './schemas.ts';
import { isComputed, isSortable, parentsOf, type Table, targetTable } from './table.ts';

type Fault = string | false | undefined;

const OPTIONS =
  'fields singular title columns sorts unique teamOnly import history access actions onWrite panels';
const FIELD_KEYS = `optional default unique min max readOnly sql select type sqlType prisma output example input
  empty read write show control choices search filter range order identity titleRank quantity isWide reference isOtherUnit widensFrom
  objects afterAdd afterRename beforeDrop needs routes section receive fault collection table key column label`;
// What every record has, the system columns of Postgres, and a word that Handlebars keeps.
const RESERVED =
  /^(id|ownerId|(created|updated)(At|ById)|searchText|tagKeys|ctid|[cx]min|[cx]max|tableoid|this)$/;
// Each has a route of its own below a record.
export const TAKEN_PATHS = /^(edit|delete|history|created|updated|deleted)$/;
const KEY = /^[a-z][a-zA-Z\d]{0,39}$/;

function unknownAmong(what: string, given: object, known: string): Fault {
  const names = known.split(/\s+/);
  const stray = Object.keys(given).find((key) => !names.includes(key));
  return stray && `${what} has no option "${stray}"`;
}

function faultsOfField(field: TableField): Fault[] {
  const { key, type, input, sql, select, unique } = field;
  if (!type) return [`${key} is no field: call one of the functions of \`field\``];
  const faults = [
    (RESERVED.test(key) || key in Object.prototype) && 'is a reserved name',
    !KEY.test(key) && 'needs a name in camelCase, of at most 40 letters and digits',
    field.routes &&
      TAKEN_PATHS.test(key) &&
      `needs another name, as the path /${key} of a record is taken`,
    field.fault?.(field),
    field.default !== undefined &&
      !input?.safeParse(field.default).success &&
      `has a default that is no value of its type`,
    field.reference &&
      field.default !== undefined &&
      'can have no default, as each owner has other records',
    field.reference?.target === field.collection &&
      !field.optional &&
      'must be optional, as the first record would have nothing to refer to',
    sql && select && 'has both `sql` and `select`',
    isComputed(field) &&
      (field.reference || field.default !== undefined) &&
      'is computed, and so can be no reference and have no default',
    select && unique && 'has no column, and so cannot be unique',
  ];
  return [
    unknownAmong(key, field, FIELD_KEYS),
    ...faults.map((fault) => fault && `${key} ${fault}`),
  ];
}

/** Those that show with no other resource at hand. */
function ownFaults(table: Table): Fault[] {
  const { name, declaration, fields, all, actions } = table;
  const { title, columns, sorts, unique = [], access = {}, panels = {} } = declaration;
  const missing = (option: string, keys: Iterable<string> | string = []) => {
    const key = (typeof keys === 'string' ? [keys] : [...keys]).find((each) => !all.has(each));
    return (
      key &&
      `${option} names "${key}", which is no field. It has: ${fields.map((each) => each.key).join(', ')}`
    );
  };
  const keysOf = (given: unknown) => (typeof given === 'object' ? Object.keys(given ?? {}) : []);
  const unsortable = sorts && table.sorts.find((field) => !isSortable(field));
  return [
    !/^[a-z][a-z\d]*(-[a-z\d]+)*$/.test(name) &&
      'its name must be in lower case, with - between words',
    fields.length === 0 && 'it has no fields',
    unknownAmong('a resource', declaration, OPTIONS),
    unknownAmong('access', access, 'read create update delete'),
    ...[...fields, ...actions.flatMap((action) => action.fields)].flatMap(faultsOfField),
    missing('title', title),
    missing('columns', columns),
    missing('sorts', sorts),
    missing('unique', unique.flat()),
    unique.flat().some((key) => all.get(key)?.select) && 'unique names a field that has no column',
    unsortable && `sorts names ${unsortable.key}, which cannot have an index to sort by`,
    ...Object.entries(declaration.actions ?? {}).flatMap(([action, spec]) => [
      (!KEY.test(action) || TAKEN_PATHS.test(action) || all.get(action)?.routes) &&
        `the action ${action} needs another name`,
      unknownAmong(`the action ${action}`, spec, 'when input set run access'),
      missing(`the action ${action}`, [...keysOf(spec.when), ...keysOf(spec.set)]),
    ]),
    ...Object.entries(panels).flatMap(([panel, spec]) => [
      unknownAmong(`the panel ${panel}`, spec, 'sum by where'),
      spec.sum &&
        !groupingsOf(table).sums.includes(spec.sum) &&
        `the panel ${panel} sums "${spec.sum}", which is no number`,
      spec.by &&
        !groupingsOf(table).groups.includes(spec.by) &&
        `the panel ${panel} must be by one of: ${groupingsOf(table).groups.join(', ')}`,
      typeof spec.where === 'object' &&
        !filtersOf(table).strict().safeParse(spec.where).success &&
        `the panel ${panel} has a \`where\` that its list does not take`,
    ]),
  ];
}

function faultOfPath(table: Table, path: string): Fault {
  const [key = '', ...rest] = path.split('.');
  const field = table.all.get(key);
  const [target, next] = [field?.reference?.target, field && targetTable(field)];
  if (rest.length > 0 && next) return faultOfPath(next, rest.join('.'));
  const endsWell = rest.length === 0 && (target === MEMBERS || target === USERS);
  return (
    !endsWell &&
    `"${key}" of ${table.name} is ${rest.length ? 'no reference to a resource' : 'no member field'}`
  );
}

function faultsAmong(table: Table, features: Feature[]): Fault[] {
  const { name, declaration, fields, actions } = table;
  const roles = [...STAFF_ROLES, ...features.flatMap(({ teamRoles = [] }) => teamRoles)];
  const entries: AccessEntry[] = [
    ...Object.values(declaration.access ?? {}),
    ...actions.map(({ access = [] }) => access),
  ].flat();
  const hasRecords = (target: string) =>
    features.some(
      (each) =>
        each.name === target &&
        (each.table || each.routes.some(({ path }) => path === `/${target}/:id`)),
    );
  const hasRowRule = entries.some((entry) => typeof entry !== 'string');
  return [
    features.filter((feature) => feature.name === name).length > 1 &&
      'another feature has its name',
    declaration.teamOnly &&
      !features.some(({ ownerPrefix }) => ownerPrefix) &&
      'teamOnly needs teams. Run: npm run add -- teams',
    ...[...fields, ...actions.flatMap((action) => action.fields)].map(
      ({ key, reference: { target = MEMBERS } = {} }) =>
        target !== MEMBERS &&
        !hasRecords(target) &&
        `${key} refers to ${target}, which is no feature with records. These are: ${features
          .map((each) => each.name)
          .filter(hasRecords)
          .join(', ')}`,
    ),
    hasRowRule &&
      parentsOf(table).some(({ reference }) => reference?.target === name) &&
      'with a rule on rows, it cannot be its own parent. Use a ref',
    ...entries.flatMap((entry) => {
      const { role, user } = typeof entry === 'string' ? { role: entry, user: undefined } : entry;
      const ofPath = typeof entry !== 'string' && faultOfPath(table, String(user));
      return [
        role &&
          !roles.includes(role) &&
          `access names the role "${role}", which no feature has in its teamRoles`,
        ofPath && `access has the path "${user}", but ${ofPath}`,
      ];
    }),
  ];
}

function refuse({ file, name }: Table, faults: Fault[]): void {
  const [first] = faults.filter(Boolean);
  if (first) throw new StartError(`${file}: in the resource ${name}, ${first}.`);
}

export const requireSound = (table: Table): void => refuse(table, ownFaults(table));

export const requireSoundAmong = (table: Table, features: Feature[]): void =>
  refuse(table, faultsAmong(table, features));

declare module '../core/feature.ts' {
  interface Feature {
    /** The resource that it serves. */
    table?: Table;
  }
}
