import type { PublicContext } from '../../../core/index.ts';
import { inTransaction, type Services } from '../../../core/index.ts';
import { checkAccessAgain } from '../../../core/platform.ts';
import type { StoredUser } from '../schema.ts';
import { requireLockedUser } from './repository.ts';

/**
 * For every change to a user's credentials or rights. Revocations hold the same lock, and access is
 * checked under it. So a change comes wholly before a revocation, which undoes it, or is refused.
 */
export function withLockedUser<S extends Services | PublicContext, T>(
  services: S,
  id: string,
  change: (scoped: S, user: StoredUser) => Promise<T>,
): Promise<T> {
  return inTransaction(services, async (scoped) => {
    const user = await requireLockedUser(scoped.db, id);
    if ('request' in scoped) await checkAccessAgain(scoped.request, scoped);
    return change(scoped, user);
  });
}
