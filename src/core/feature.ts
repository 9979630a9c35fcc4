import type { FastifyInstance } from 'fastify';
import type { z } from 'zod';
import { parseSettings } from '../config.ts';
import type { Helpers } from '../lib/handlebars/index.ts';
import { type Owner, type OwnerPrefix, personalOwner } from './auth/owner.ts';
import { Role } from './auth/roles.ts';
import type { RouteGroup } from './auth/route-rules.ts';
import type { Database } from './db/database.ts';
import { StartError } from './errors.ts';
import type { Change } from './events/bus.ts';
import type { Actor, Route } from './http/route.ts';
import { addDefaultTexts, humanize } from './i18n.ts';
import type { Job } from './jobs/job.ts';
import type { Model, ModelHandler, NavigationEntry } from './pages/models.ts';
import type { Fill } from './pages/slots.ts';
import type { Services } from './services.ts';
import type { AuthUser } from './sessions/session.ts';

/** All that a feature hands to core. Each `label` is a translation key. */
export interface Feature {
  name: string;
  routes: Route[];
  /** More features from the same folder, which come and go with this one. */
  includes?: Feature[];
  jobs?: Job[];
  /** The features that it imports or refers to, besides `accounts`. They cannot be removed before it. */
  needs?: string[];
  /** Its own settings, checked at the start. It reads them with `parseSettings`. */
  settings?: z.ZodObject;
  /** Gives `anyOwner` to each of its closed routes and pages that does not say otherwise. */
  anyOwner?: boolean;
  ownerPrefix?: OwnerPrefix;
  /** More roles on the whole site. Each is called by the text `NAME.roles.ROLE`. */
  roles?: string[];
  /** More roles for the members of a shared owner. They may do only what names them. */
  teamRoles?: string[];
  /** What it puts into the slots of other templates. */
  fills?: Fill[];
  /** More helpers for every template. */
  helpers?: Helpers;
  /** The folder of views/ that has whatever template its own folder lacks. */
  defaultViews?: string;
  /** English for the keys that locales/ lacks. */
  defaultTexts?: Record<string, string>;
  groups?: RouteGroup[];
  models?: ModelHandler[];
  navigation?: NavigationEntry | NavigationEntry[];
  /** Short for a fill of the slot `home`. */
  homePanel?: { template: string; load(db: Database, ownerId: string): Promise<Model> };
  /** A table with an `owner_id` column, whose rows are counted for each user. */
  count?: { label: string; table: string };
  /** Whether a member may hear of a change to the collection of this feature's name. */
  mayHear?(actor: Actor, change: Change): Promise<boolean>;
  /** The owner's records, for "Download my data". */
  exportData?(services: Services, ownerId: string): AsyncIterable<object>;
  /** Adds example records to one of the demo's owners: in a new database, and at `npm run db -- seed`. */
  seed?(services: Services, owner: Pick<Owner, 'id'> & { isShared: boolean }): Promise<void>;
  addDemoData?(db: Database, user: AuthUser): Promise<void>;
  /** Adds example records to the demo's shared owner. */
  addSharedDemoData?(db: Database, ownerId: string): Promise<void>;
  /** Stops the start, by throwing, where it does not fit the app's other features. */
  check?(features: Feature[]): void;
  /** Adds Fastify plugins and hooks, before any route. */
  plugin?(app: FastifyInstance): Promise<void>;
  /** Runs after the migrations and before the first request, on every instance. */
  start?(services: Services, features: Feature[]): Promise<void>;
  /** Printed under the app's address at start. */
  startNote?(services: Services): Promise<string>;
}

type OfApp = Pick<Services, 'config'>;

// Keyed by the config, because a transaction copies the services, and every copy has the same config.
const featuresOfApp = new WeakMap<Services['config'], Feature[]>();

/** The list of src/app.ts, with the features that those include. */
export const allFeatures = (listed: Feature[]): Feature[] =>
  listed.flatMap((feature) => [feature, ...allFeatures(feature.includes ?? [])]);

/** Checks the features, and makes them those of the app. Returns all of them. */
export function setFeatures({ config }: OfApp, listed: Feature[]): Feature[] {
  const features = allFeatures(listed);
  const lacking = features.find(({ routes }) => !routes);
  if (lacking)
    throw new StartError(`The feature ${lacking.name} needs \`routes\`, which may be [].`);
  for (const feature of features) feature.check?.(features);
  checkNeeds(features);
  for (const feature of features) {
    if (feature.settings) parseSettings(feature.settings, config.environment);
    addDefaultTexts(defaultTextsOf(feature));
  }
  featuresOfApp.set(config, features);
  return features;
}

/** For code that may run without a request, as in a job. */
export function featuresOf({ config }: OfApp): Feature[] {
  return featuresOfApp.get(config) ?? [];
}

/** An owner by its id, as its own `owner` would see it. */
export async function ownerById(services: Services, id: string): Promise<Owner | null> {
  for (const { ownerPrefix } of featuresOf(services)) {
    const found = await ownerPrefix?.byId?.(services, id);
    if (found)
      return {
        ...personalOwner({ id, name: found.name }),
        path: `${ownerPrefix?.path}/${found.key}`,
        timeZone: found.timeZone,
      };
  }
  const user = await services.db.prisma.user.findUnique({ where: { id } });
  return user && { ...personalOwner(user), timeZone: user.timeZone };
}

/** Every role on the whole site. */
export const rolesOf = (app: OfApp): Role[] => [
  ...new Set([...Role.options, ...featuresOf(app).flatMap(({ roles = [] }) => roles)]),
];

/** With them, `core.roles.ROLE` names any role, whichever feature has added it. */
export function defaultTextsOf(feature: Feature): Record<string, string> {
  const { name, roles = [], teamRoles = [], defaultTexts } = feature;
  const ofRoles = [...roles, ...teamRoles].flatMap((role) => [
    [`${name}.roles.${role}`, humanize(role)],
    [`core.roles.${role}`, `$t(${name}.roles.${role})`],
  ]);
  return { ...Object.fromEntries(ofRoles), ...defaultTexts };
}

export function checkNeeds(features: Feature[]): void {
  const names = new Set(features.map(({ name }) => name));
  for (const { name, needs = [] } of features) {
    const missing = needs.find((need) => !names.has(need));
    if (missing)
      throw new StartError(`The feature ${name} needs ${missing}, which is not in src/app.ts.`);
  }
}

/** What the features add to every set of templates. */
export function templateOptionsOf(features: Feature[]) {
  const defaults = features.flatMap(({ name, defaultViews }) =>
    defaultViews ? [[name, defaultViews] as const] : [],
  );
  const helpers: Helpers = Object.assign({}, ...features.map((feature) => feature.helpers));
  return { ownHelpers: helpers, defaultFolders: new Map(defaults) };
}
