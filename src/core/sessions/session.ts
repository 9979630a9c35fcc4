import { z } from 'zod';
import type { Database } from '../db/database.ts';
import { Language } from '../i18n.ts';

/** What a request needs to know of its user. */
export const AuthUser = z.object({
  id: z.string(),
  username: z.string(),
  name: z.string(),
  roles: z.array(z.string()),
  emailVerified: z.boolean(),
  language: Language.nullable(),
  timeZone: z.string().nullish(),
});
export type AuthUser = z.output<typeof AuthUser>;

/** One signed-in browser or client. Its id is the `jti` of its token. */
export const Session = z.object({
  id: z.string(),
  user: AuthUser,
  userAgent: z.string(),
  remember: z.boolean(),
  createdAt: z.date(),
  /** When the user last gave a credential, if that was before this session began, as at a provider. */
  provedAt: z.date().nullish(),
  expiresAt: z.date(),
});
export type Session = z.output<typeof Session>;

export interface SessionStore {
  add(session: Session): Promise<void>;
  get(userId: string, id: string): Promise<Session | null>;
  /** Newest first. */
  list(userId: string): Promise<Session[]>;
  /** Moves the expiry. False when the session has ended: it never comes back. */
  extend(userId: string, id: string, expiresAt: Date): Promise<boolean>;
  /** Rewrites what each of this user's sessions knows of them. */
  updateUser(user: AuthUser): Promise<void>;
  remove(userId: string, id: string): Promise<void>;
  removeAll(userId: string, options?: { except?: string }): Promise<void>;
}

/** The collection under which an ended session is announced, so that its open streams close. */
export const SESSIONS = 'sign-ins';

export function announcingEnds(store: SessionStore, db: Database): SessionStore {
  const announce = (ownerId: string) =>
    db.announce({ ownerId, collection: SESSIONS, action: 'deleted' });
  return {
    ...store,
    remove: (userId, id) => store.remove(userId, id).then(() => announce(userId)),
    removeAll: (userId, options) => store.removeAll(userId, options).then(() => announce(userId)),
  };
}
