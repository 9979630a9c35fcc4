import type { Database, Services } from '../../core/index.ts';
import type { Config } from '../../core/platform.ts';
import { featuresOf } from '../../core/platform.ts';
import type { User } from './schema.ts';

/** How a feature takes part in an account's life. Each change is in the account's own transaction. */
export interface AccountHooks {
  wayIn?: WayIn;
  secondFactor?: SecondFactor;
  /** The key of a text for each word that this feature puts in an activity entry's `detail`. */
  activityWords?: Record<string, string>;
  /** Null for a token that is dead, or not this feature's. */
  findInvitation?(services: Services, token: string): Promise<OpenInvitation | null>;
  /** Ends what a sign-in has begun and not finished, whenever the user's sign-ins are ended. */
  afterRevoke?(db: Database, userId: string): Promise<void>;
  /** Ends what someone who had the account for a while could have left behind, such as invitations. */
  afterTakeBack?(services: Services, userId: string): Promise<void>;
  /** Who may register where REGISTRATION is not set, if not everyone. */
  defaultRegistration?(services: Services): Config['REGISTRATION'];
  afterLock?(services: Services, user: User): Promise<void>;
  /** Runs under the user's lock. A Problem refuses the deletion. */
  beforeDelete?(services: Services, user: User): Promise<void>;
  /** Runs once, when a new database has been given the demo's users. */
  afterDemoUsers?(services: Services, users: User[]): Promise<void>;
}

/** A sign-in method or a second factor, as its user is told of it. */
export interface Credential {
  /** The key of the text that names its kind. */
  label: string;
  name?: string | null;
  createdAt: Date;
}

interface CredentialStore {
  list?(db: Database, userId: string): Promise<Credential[]>;
  /** Removes those that were added up to that time, when the account may have been in the wrong hands. */
  forget(db: Database, userId: string, until: Date): Promise<void>;
}

/** A first factor beside the password. It signs in through `signInBrowser`. */
export interface WayIn extends CredentialStore {
  /** How many of these the user could sign in with now. */
  count(services: Services, userId: string): Promise<number>;
}

/** Its feature serves /login/code, which calls `finishSignIn`. */
export interface SecondFactor extends CredentialStore {
  isOn(db: Database, userId: string): Promise<boolean>;
  /** Under the user's lock: whether the code is right. If so, it never is again. */
  use(services: Services, userId: string, code: string): Promise<boolean>;
}

/** What a registration may carry. */
export interface OpenInvitation {
  /** The only address that may register with it. */
  email: string;
  /** The page that takes it from someone who has an account already. */
  page: string;
  /** Where a browser goes after registering with it. */
  destination: string;
  /** Uses it up. False if it has died since it was found. */
  accept(services: Services, user: User): Promise<boolean>;
}

declare module '../../core/feature.ts' {
  interface Feature {
    accountHooks?: AccountHooks;
  }
}

export function hooksOf(services: Services): AccountHooks[] {
  return featuresOf(services).flatMap(({ accountHooks }) => accountHooks ?? []);
}

export async function findInvitation(
  services: Services,
  token: string,
): Promise<OpenInvitation | null> {
  for (const hooks of hooksOf(services)) {
    const invitation = await hooks.findInvitation?.(services, token);
    if (invitation) return invitation;
  }
  return null;
}
