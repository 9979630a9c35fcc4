import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { getCallSites } from 'node:util';
import { type Feature, type Model, type Page, validate } from '../core/index.ts';
import { projectPath } from '../core/platform.ts';
import { runAction } from './actions.ts';
import { type Total, totalsOf } from './api.ts';
import type {
  Changes,
  Declaration,
  Fields,
  Filters,
  Grouping,
  ListQuery,
  NewRecord,
  RecordOf,
  ResourceContext,
  ValuesOf,
} from './declaration.ts';
import { requireSound } from './faults.ts';
import { type FeatureOptions, featureOf } from './feature.ts';
import { inputsOf, readForm } from './pages/form.ts';
import { everyRecord, find, list } from './read.ts';
import { bodyOf, queryOf, totalsQueryOf } from './schemas.ts';
import { type Table, tableOf } from './table.ts';
import { showing, titleOf } from './titles.ts';
import { atomically, erase, hold, saveOne } from './write.ts';

/** Each call does what the API would, through every rule. */
export interface Resource<F = Fields, Inputs = Record<string, Fields>> {
  table: Table;
  /** Takes whatever a `Feature` has. A route replaces the resource's own of the same method and path. */
  feature(options?: FeatureOptions): Feature;
  find(context: ResourceContext, id: string): Promise<RecordOf<F> | null>;
  list(context: ResourceContext, query?: ListQuery<F>): Promise<Page<RecordOf<F>>>;
  /** Every record of that list, page after page. */
  all(context: ResourceContext, query?: ListQuery<F>): AsyncIterable<RecordOf<F>>;
  totals(context: ResourceContext, query?: Filters<F> & Grouping<F>): Promise<{ items: Total[] }>;
  create(context: ResourceContext, values: NewRecord<F>): Promise<RecordOf<F>>;
  update(context: ResourceContext, id: string, changes: Changes<F>): Promise<RecordOf<F>>;
  remove(context: ResourceContext, id: string): Promise<void>;
  run<Name extends keyof Inputs & string>(
    context: ResourceContext,
    id: string,
    action: Name,
    input?: NewRecord<Inputs[Name]>,
  ): Promise<RecordOf<F>>;
  /** Records as a page shows them: each value as text, and a reference as its title. */
  inWords(
    context: ResourceContext,
    records: RecordOf<F>[],
  ): Promise<(Record<keyof RecordOf<F>, string> & { _title: string })[]>;
  /** Some of its fields as a form of your own: `inputs` for the template `_resource/_fields`, and what that has sent. */
  form<Key extends keyof F & string>(
    ...keys: Key[]
  ): {
    inputs(context: ResourceContext): Model[];
    read(context: ResourceContext): Pick<ValuesOf<F>, Key>;
  };
}

/** What is built at run time, where a declaration's types are not known. */
interface Untyped extends Omit<Resource, 'form'> {
  form(...keys: string[]): object;
}

/** Declares a table with its rules. From it come an API, pages, and these calls for code. */
export function resource<const F extends Fields, Inputs = unknown>(
  name: string,
  declaration: Declaration<F, Inputs>,
): Resource<F, Inputs>;
export function resource(name: string, declaration: Declaration): Untyped {
  const caller = getCallSites(2)[1]?.scriptName ?? '';
  const file = relative(projectPath(), caller.startsWith('file:') ? fileURLToPath(caller) : caller);
  const table = tableOf(name, declaration, file);
  requireSound(table);
  // Unlike a URL, code has no reason to pass what is no filter, and would get all records back.
  const asked = (query: unknown = {}) => validate(queryOf(table).strict(), query);

  return {
    table,
    feature: (options = {}) => featureOf(table, options),
    find: (context, id) => find(context, table, id),
    list: async (context, query) => list(context, table, asked(query)),
    all: (context, query) => everyRecord(context, table, asked({ sort: 'oldest', ...query })),
    totals: async (context, query = {}) =>
      totalsOf(context, table, validate(totalsQueryOf(table).strict(), query)),

    create: (context, values) =>
      atomically(context, (scoped) => saveOne(scoped, table, { values })),

    update: (context, id, values) =>
      atomically(context, async (scoped) =>
        saveOne(scoped, table, { before: await hold(scoped, table, id, 'update'), values }),
      ),

    remove: (context, id) =>
      atomically(context, async (scoped) =>
        erase(scoped, table, [await hold(scoped, table, id, 'delete')]),
      ),

    run: (context, id, wanted, input) =>
      atomically(context, async (scoped) => {
        const action = table.actions.find((each) => each.name === wanted);
        if (!action) throw new Error(`The resource ${name} has no action "${wanted}"`);
        return runAction(scoped, table, action, await hold(scoped, table, id, action), input);
      }),

    async inWords(context, records) {
      const fields = [...table.all.values()];
      const show = await showing(context, fields, records);
      return records.map((record) => ({
        ...Object.fromEntries(fields.map((field) => [field.key, show(field, record).text])),
        id: record.id,
        _title: titleOf(context, table.title, record, show),
      }));
    },

    form(...keys) {
      const fields = keys.flatMap((key) => table.all.get(key) ?? []);
      const schema = bodyOf(fields, true);
      return {
        inputs: (context: ResourceContext) => inputsOf(context, fields),
        read: (context: ResourceContext) => readForm(context, fields, schema),
      };
    },
  };
}
