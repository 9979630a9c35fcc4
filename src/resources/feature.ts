// A resource as an ordinary feature: routes, fills and hooks.
import { type Context, type Feature, notFound, type Route } from '../core/index.ts';
import { StartError } from '../core/platform.ts';
import { allowed, rolesThatMayAsk } from './access.ts';
import { apiOf, recordFor } from './api.ts';
import { bulkRoute, tagRoutesOf } from './bulk.ts';
import { requireSoundAmong } from './faults.ts';
import type { Doors } from './fields/field.ts';
import { MEMBERS } from './fields/reference.ts';
import { allHistory } from './history.ts';
import { editingPages } from './pages/editing.ts';
import { listPage } from './pages/list.ts';
import { panelFills } from './pages/panels.ts';
import { pickerFill } from './pages/pickers.ts';
import { recordModel, recordPages } from './pages/record.ts';
import { relatedFills } from './pages/related.ts';
import { selectionPages } from './pages/selection.ts';
import { everyRecord, find, requireSelectable } from './read.ts';
import { hasTags } from './schemas.ts';
import { requireMigrated } from './snapshot.ts';
import { asSystem } from './system.ts';
import { parentsOf, type Table, tables } from './table.ts';
import { defaultTextsOf } from './texts.ts';
import { transferOf } from './transfer/index.ts';
import { changeInPlace } from './write.ts';

export interface FeatureOptions extends Partial<Omit<Feature, 'name'>> {
  /** Routes of the resource's own to leave out, as in `DELETE /api/notes/:id`. */
  without?: string[];
}

const nameOf = ({ method, path }: Route): string => `${method} ${path}`;

/** The routes of field types such as files, which get the resource's rules through its doors. */
function routesOfFields(table: Table): Route[] {
  const doors: Doors = {
    schema: table.schema,
    record: (context) =>
      recordFor(table, context.request.method.match(/GET|HEAD/) ? 'read' : 'update')(context),
    write: (context, id, change) => changeInPlace(context, table, id, change),
    page: {
      template: `${table.name}/_show`,
      async load(context: Context, id) {
        const record = await find(context, table, id);
        if (!record) throw notFound();
        return recordModel(context, table, record);
      },
    },
  };
  return table.fields
    .flatMap((field) => field.routes?.(field, doors) ?? [])
    .map((route) => ({
      ...route,
      ownerRoles: rolesThatMayAsk(table, route.method === 'GET' ? 'read' : 'update'),
    }));
}

function routesOf(table: Table, { routes = [], without = [] }: FeatureOptions): Route[] {
  const own = [
    ...apiOf(table),
    bulkRoute(table),
    listPage(table),
    ...editingPages(table),
    ...recordPages(table),
    ...selectionPages(table),
    ...routesOfFields(table),
    ...(hasTags(table) ? tagRoutesOf(table) : []),
    ...(table.declaration.import ? transferOf(table) : []),
  ];
  const unknown = without.find((name) => !own.some((route) => nameOf(route) === name));
  if (unknown)
    throw new StartError(
      `${table.file}: ${table.name} has no route "${unknown}" to leave out. npm run routes lists them.`,
    );
  const gone = new Set([...without, ...routes.map(nameOf)]);
  const all = [...own.filter((route) => !gone.has(nameOf(route))), ...routes];
  table.served = new Set(all.map(nameOf));
  return all.map((route) => ({
    teamOnly: table.declaration.teamOnly && !route.public,
    ...route,
    // A page answers JSON only as long as its API is there.
    json: route.json && table.served.has(`GET /api${route.path}`),
  }));
}

export function featureOf(table: Table, options: FeatureOptions): Feature {
  const { name, sqlName, fields, declaration } = table;
  const { without: _, ...given } = options;
  tables.set(name, table);
  const needs = fields.flatMap(({ reference, needs }) => needs ?? reference?.target ?? []);
  const history: Feature = {
    name: `${name}-history`,
    routes: [],
    exportData: (services, ownerId) => allHistory(services, table, ownerId),
  };
  const isChild = parentsOf(table).some(({ optional }) => !optional);

  return {
    anyOwner: true,
    // A record that cannot be without a parent is reached through it.
    navigation: isChild ? [] : { path: `/${name}`, label: `${name}.title` },
    count: { label: `${name}.title`, table: sqlName },
    exportData: (services, ownerId) => everyRecord(asSystem(services, ownerId), table),
    // A record that has been deleted cannot be asked who might have read it.
    async mayHear(actor, { id }) {
      const condition = allowed(actor, table, 'read');
      return typeof condition === 'boolean' ? condition : Boolean(await find(actor, table, id));
    },
    ...given,
    name,
    table,
    routes: routesOf(table, options),
    includes: [...(declaration.history ? [history] : []), ...(given.includes ?? [])],
    needs: [...new Set([...needs, ...(given.needs ?? [])])].filter(
      (each) => each !== name && each !== MEMBERS,
    ),
    fills: [
      pickerFill(table),
      ...relatedFills(table),
      ...panelFills(table),
      ...(given.fills ?? []),
    ],
    defaultViews: '_resource',
    defaultTexts: { ...defaultTextsOf(table), ...given.defaultTexts },
    check(features) {
      requireSoundAmong(table, features);
      given.check?.(features);
    },
    async start(services, features) {
      requireMigrated(table);
      await requireSelectable(services, table);
      await given.start?.(services, features);
    },
  };
}
