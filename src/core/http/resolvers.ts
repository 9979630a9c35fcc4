import { z } from 'zod';
import type { AuthUser } from '../sessions/session.ts';
import type { Context, Resolver } from './route.ts';
import { isSafeMethod } from './urls.ts';

const Id = z.guid();

/** A resolver for the `:id` in the path. A malformed id is as unknown as any other. */
export function byId<T, User = AuthUser>(
  find: (context: Context<User>, id: string) => Promise<T | null>,
): Resolver<T, User> {
  return (context) => {
    const id = Id.safeParse(context.params.id).data;
    return id ? find(context, id.toLowerCase()) : null;
  };
}

/**
 * Resolves `:id` to the owner's row of `table`. A route that changes it gets it locked until the
 * commit, so that two edits run one after the other and neither is lost.
 */
export function ownedRecord<S extends z.ZodObject>(
  table: string,
  schema: S,
): Resolver<z.output<S>> {
  return byId(({ db, owner, request }, id) => {
    const lock = isSafeMethod(request.method) ? '' : 'for update';
    const sql = `select * from "${table}" where id = :id and owner_id = :ownerId ${lock}`;
    return db.query.single(schema, sql, { id, ownerId: owner.id });
  });
}
