// What features keep beside the password: other sign-in methods, and second factors.
import type { Services } from '../../../core/index.ts';
import { type Credential, hooksOf } from '../hooks.ts';
import type { StoredUser } from '../schema.ts';

const FOR_EVER = new Date('9999-01-01');

/** Until when someone else than the holder of the address may have had this account, if ever. */
export function unconfirmedUntil(user: StoredUser): Date | null {
  return user.emailVerified ? user.unconfirmedUntil : FOR_EVER;
}

async function listOf(
  services: Services,
  userId: string,
  kind: 'wayIn' | 'secondFactor',
): Promise<Credential[]> {
  const all: Credential[] = [];
  for (const hooks of hooksOf(services))
    all.push(...((await hooks[kind]?.list?.(services.db, userId)) ?? []));
  return all;
}

export function listSignInMethods(services: Services, userId: string): Promise<Credential[]> {
  return listOf(services, userId, 'wayIn');
}

/** What a reset removes, and the sign-in methods that it leaves unless it is asked to remove them. */
export async function outcomeOfReset(
  services: Services,
  user: StoredUser,
): Promise<{ removed: Credential[]; kept: Credential[] }> {
  const until = unconfirmedUntil(user);
  const isRemoved = ({ createdAt }: Credential) => until !== null && createdAt <= until;
  const methods = await listSignInMethods(services, user.id);
  const factors = await listOf(services, user.id, 'secondFactor');
  return {
    removed: [...methods, ...factors].filter(isRemoved),
    kept: methods.filter((each) => !isRemoved(each)),
  };
}

/** Removes those that were added up to a time, or all. */
export async function forgetCredentials(
  services: Services,
  userId: string,
  until = FOR_EVER,
): Promise<void> {
  for (const { wayIn, secondFactor } of hooksOf(services)) {
    await wayIn?.forget(services.db, userId, until);
    await secondFactor?.forget(services.db, userId, until);
  }
}

export async function forgetSignInMethods(services: Services, userId: string): Promise<void> {
  for (const { wayIn } of hooksOf(services)) await wayIn?.forget(services.db, userId, FOR_EVER);
}
