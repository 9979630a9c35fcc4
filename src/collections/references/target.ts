import { z } from 'zod';

/** What a field can refer to. All but `path` are SQL. */
export interface Target {
  table: string;
  id: string;
  name: string;
  /** Sorts its rows by age. */
  order: string;
  /** Where the page of each is, if it has one. */
  path?: string;
}

/** A table's references, by their names in JSON. */
export type Pointers = Record<string, Target>;

/** A record of a feature. It goes by the first of these columns that is not empty, else by its time. */
export function recordOf(feature: string, ...columns: string[]): Target {
  const names = columns.map((column) => `nullif(left("${column}"::text, 100), '')`);
  const time = `to_char(created_at at time zone 'UTC', 'YYYY-MM-DD HH24:MI:SS "UTC"')`;
  return {
    table: feature.replaceAll('-', '_'),
    id: 'id',
    name: `coalesce(${[...names, time]})`,
    order: 'created_at',
    path: `/${feature}`,
  };
}

/** A user who belongs to the owner. */
export const member: Target = {
  table: 'owner_members',
  id: 'user_id',
  // Two members of one name are told apart by their usernames.
  name: `(select name || case when exists (
      select from owner_members as other join users as namesake on namesake.id = other.user_id
      where other.owner_id = owner_members.owner_id and namesake.name = users.name and namesake.id <> users.id
    ) then ' (' || username || ')' else '' end from users where id = owner_members.user_id)`,
  order: 'user_id',
};

export const faultOf = (target: Target): string =>
  target === member ? 'core.invalid.member' : 'core.invalid.pointer';

function idOf(fault: string): z.ZodGUID {
  return z.guid({ error: ({ input }) => (input ? fault : 'core.invalid.required') }).toLowerCase();
}

/** The tests' probes read the path in the description, to make what a record needs. */
export function pointerTo(feature: string): z.ZodGUID {
  return idOf('core.invalid.pointer').describe(`An id from /api/${feature}`);
}

export const memberId = idOf('core.invalid.member').describe('The user id of a member');
