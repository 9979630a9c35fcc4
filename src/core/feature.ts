import type { FastifyInstance } from 'fastify';
import type { z } from 'zod';
import { parseSettings } from '../config.ts';
import type { OwnerPrefix } from './auth/owner.ts';
import type { RouteGroup } from './auth/route-rules.ts';
import type { Database } from './db/database.ts';
import { StartError } from './errors.ts';
import type { Route } from './http/route.ts';
import type { Job } from './jobs/job.ts';
import type { Model, ModelHandler, NavigationEntry } from './pages/models.ts';
import type { Fill } from './pages/slots.ts';
import type { Services } from './services.ts';
import type { AuthUser } from './sessions/session.ts';

/** All that a feature hands to core. Each `label` is a translation key. */
export interface Feature {
  name: string;
  routes: Route[];
  jobs?: Job[];
  /** The features whose `index.ts` it imports, besides `accounts`. They cannot be removed before it. */
  needs?: string[];
  /** Its own settings, checked at the start. It reads them with `parseSettings`. */
  settings?: z.ZodObject;
  /** Gives `anyOwner` to each of its closed routes and pages that does not say otherwise. */
  anyOwner?: boolean;
  ownerPrefix?: OwnerPrefix;
  /** What it puts into the slots of other templates. */
  fills?: Fill[];
  groups?: RouteGroup[];
  models?: ModelHandler[];
  navigation?: NavigationEntry | NavigationEntry[];
  /** Short for a fill of the slot `home`. */
  homePanel?: { template: string; load(db: Database, ownerId: string): Promise<Model> };
  /** A table with an `owner_id` column, whose rows are counted for each user. */
  count?: { label: string; table: string };
  /** The owner's records, for "Download my data". */
  exportData?(services: Services, ownerId: string): AsyncIterable<object>;
  addDemoData?(db: Database, user: AuthUser): Promise<void>;
  /** Adds example records to the demo's shared owner. */
  addSharedDemoData?(db: Database, ownerId: string): Promise<void>;
  /** Adds Fastify plugins and hooks, before any route. */
  plugin?(app: FastifyInstance): Promise<void>;
  /** Runs after the migrations and before the first request, on every instance. */
  start?(services: Services, features: Feature[]): Promise<void>;
  /** Printed under the app's address at start. */
  startNote?(services: Services): Promise<string>;
}

// Keyed by the config, because a transaction copies the services, and every copy has the same config.
const featuresOfApp = new WeakMap<Services['config'], Feature[]>();

export function setFeatures({ config }: Services, features: Feature[]): void {
  checkNeeds(features);
  for (const { settings } of features) if (settings) parseSettings(settings, config.environment);
  featuresOfApp.set(config, features);
}

/** For code that may run without a request, as in a job. */
export function featuresOf({ config }: Services): Feature[] {
  return featuresOfApp.get(config) ?? [];
}

/** Stops the start where a feature needs one that is not there, or where needs run in a circle. */
export function checkNeeds(features: Feature[]): void {
  function follow({ name, needs = [] }: Feature, way: string[]): void {
    if (way.includes(name))
      throw new StartError(`Features need each other: ${[...way, name].join(' → ')}.`);
    for (const need of needs) {
      const needed = features.find((feature) => feature.name === need);
      if (!needed)
        throw new StartError(`The feature ${name} needs ${need}, which is not in src/app.ts.`);
      follow(needed, [...way, name]);
    }
  }
  for (const feature of features) follow(feature, []);
}
