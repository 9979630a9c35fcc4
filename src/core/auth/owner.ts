import type { IncomingMessage } from 'node:http';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { notFound } from '../http/problem.ts';
import type { Services } from '../services.ts';
import type { AuthUser } from '../sessions/session.ts';

/** Whose records a request is about: the user's own, or those that a prefix of its URL names. */
export interface Owner {
  id: string;
  name: string;
  /** Whether this user may change its records. */
  canWrite: boolean;
  /** This user's role there. People are the `owner` of their personal records. */
  role: string;
  /** The prefix, such as `/t/acme`. Empty for the user's own records. */
  path: string;
  timeZone?: string | null;
}

/** Any other role is for outsiders, such as customers, who may do only what names it. */
export const STAFF_ROLES: readonly string[] = ['owner', 'editor', 'viewer'];

/** The roles that something is for, below a shared owner's prefix. */
export type OwnerRoles = readonly string[] | ((role: string) => boolean);

export const ANY_ROLE: OwnerRoles = () => true;

export function hasOwnerRole({ path, role }: Owner, roles: OwnerRoles = STAFF_ROLES): boolean {
  return !path || (typeof roles === 'function' ? roles(role) : roles.includes(role));
}

type FoundOwner = Omit<Owner, 'path' | 'role'> & { role?: string };

/** A URL that begins with `path` and a key, such as `/t/acme`, is about the owner with that key. */
export interface OwnerPrefix {
  path: string;
  /** Where its own pages are, as `/orgs` for `/orgs/acme/members`. Their links stay with that owner. */
  managedAt?: string;
  /** Null where there is no such owner, and also where the user does not belong to it. */
  find(services: Services, user: AuthUser, key: string): Promise<FoundOwner | null>;
  /** For code that has only an owner's id, as a job has. */
  byId?(
    services: Services,
    id: string,
  ): Promise<{ key: string; name: string; timeZone?: string | null } | null>;
  /** The keys of a user's owners. Two are enough. */
  keysOf?(services: Services, userId: string): Promise<string[]>;
}

declare module 'fastify' {
  interface FastifyRequest {
    owner: Owner | null;
  }
  interface FastifyInstance {
    ownerPrefixes: OwnerPrefix[];
  }
}

/** The owner's prefix and key, which were taken off a request's URL before routing. */
export const ownerKeys = new WeakMap<IncomingMessage, { prefix: OwnerPrefix; key: string }>();

/** The owner that a page below `managedAt` is about, if the user belongs to it. */
export async function ownerAbout({ server, url, auth }: FastifyRequest): Promise<Owner | null> {
  const [, section, key] = /^(\/[\w-]+)\/([\w-]+)/.exec(url) ?? [];
  const prefix = server.ownerPrefixes.find(({ managedAt }) => managedAt === section);
  if (!prefix || !key || !auth) return null;
  return sharedOwner(server.services, auth.user, prefix, key);
}

export async function sharedOwner(
  services: Services,
  user: AuthUser,
  prefix: OwnerPrefix,
  key: string,
): Promise<Owner | null> {
  const found = await prefix.find(services, user, key);
  const role = found?.role ?? (found?.canWrite ? 'editor' : 'viewer');
  return found && { ...found, role, path: `${prefix.path}/${key}` };
}

export function personalOwner({ id, name }: Pick<AuthUser, 'id' | 'name'>): Owner {
  return { id, name, canWrite: true, role: 'owner', path: '' };
}

/** The prefix of the user's shared owner, if they have just one. */
export async function soleSharedPath(app: FastifyInstance, userId: string): Promise<string | null> {
  const paths: string[] = [];
  for (const { path, keysOf } of app.ownerPrefixes)
    for (const key of (await keysOf?.(app.services, userId)) ?? []) paths.push(`${path}/${key}`);
  return paths.length === 1 ? (paths[0] ?? null) : null;
}

/** Null for a visitor. An owner that is not the user's is 404, as one that does not exist is. */
export async function findOwner(
  request: FastifyRequest,
  services = request.server.services,
): Promise<Owner | null> {
  const user = request.auth?.user;
  if (!user) return null;
  const named = ownerKeys.get(request.raw);
  if (!named) return personalOwner(user);
  const owner = await sharedOwner(services, user, named.prefix, named.key);
  if (!owner) throw notFound();
  return owner;
}
