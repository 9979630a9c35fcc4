// Contexts for code that acts for no user.
import { z } from 'zod';
import { everyRow, languageOf, type Services, timeZoneOf, translatorFor } from '../core/index.ts';
import { ownerById, personalOwner } from '../core/platform.ts';
import type { ResourceContext } from './declaration.ts';
import type { Reader } from './fields/field.ts';
import type { Table } from './table.ts';

const OwnerId = z.object({ id: z.string() });

/** A context that skips `access` and `readOnly`, and no other rule. It writes in nobody's name. */
export function asSystem(services: Services, ownerId: string): ResourceContext {
  const owner = personalOwner({ id: ownerId, name: '' });
  return { t: translatorFor('en'), ...services, user: null, owner, isSystem: true };
}

/** The same, with the owner's name, its time zone, and the prefix that links to its pages need. */
export async function asOwner(services: Services, ownerId: string): Promise<ResourceContext> {
  const context = asSystem(services, ownerId);
  return { ...context, owner: (await ownerById(services, ownerId)) ?? context.owner };
}

/**
 * Calls `work` for each owner that has records of a resource. One that fails is logged, and does not
 * stop the others. Returns those failures.
 */
export async function eachOwner(
  services: Services & { log?: Pick<Console, 'error'> },
  { table }: { table: Table },
  work: (context: ResourceContext) => unknown,
): Promise<{ ownerId: string; error: unknown }[]> {
  const { db, log = console } = services;
  const sql = `select id from owners where exists (select from "${table.sqlName}" where owner_id = owners.id offset 0)`;
  const failures = [];
  for await (const { id } of everyRow(db, OwnerId, sql, {}, { orderBy: ['id'], limit: 50 })) {
    try {
      await work(await asOwner(services, id));
    } catch (error) {
      log.error({ err: error, ownerId: id }, `eachOwner failed for ${table.name}`);
      failures.push({ ownerId: id, error });
    }
  }
  return failures;
}

export function readerOf({ t, request, user, owner, ...given }: ResourceContext): Reader {
  return {
    t,
    language: given.language ?? (request ? languageOf(request) : (user?.language ?? 'en')),
    timeZone:
      given.timeZone ??
      (request && user ? timeZoneOf(request) : (user?.timeZone ?? owner.timeZone ?? 'UTC')),
  };
}
