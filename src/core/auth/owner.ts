import type { IncomingMessage } from 'node:http';
import type { FastifyRequest } from 'fastify';
import { notFound } from '../http/problem.ts';
import type { Services } from '../services.ts';
import type { AuthUser } from '../sessions/session.ts';

/** Whose records a request is about: the user's own, or those that a prefix of its URL names. */
export interface Owner {
  id: string;
  name: string;
  /** Whether this user may change its records. */
  canWrite: boolean;
  /** The prefix, such as `/t/acme`. Empty for the user's own records. */
  path: string;
  timeZone?: string | null;
}

/** A URL that begins with `path` and a key, such as `/t/acme`, is about the owner with that key. */
export interface OwnerPrefix {
  path: string;
  /** Where its own pages are, as `/orgs` for `/orgs/acme/members`. Their links stay with that owner. */
  managedAt?: string;
  /** Null where there is no such owner, and also where the user does not belong to it. */
  find(services: Services, user: AuthUser, key: string): Promise<Omit<Owner, 'path'> | null>;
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
  const owner = await prefix.find(server.services, auth.user, key);
  return owner && { ...owner, path: `${prefix.path}/${key}` };
}

/** Null for a visitor. An owner that is not the user's is 404, as one that does not exist is. */
export async function findOwner(
  request: FastifyRequest,
  services = request.server.services,
): Promise<Owner | null> {
  const user = request.auth?.user;
  if (!user) return null;
  const named = ownerKeys.get(request.raw);
  if (!named) return { id: user.id, name: user.name, canWrite: true, path: '' };
  const { prefix, key } = named;
  const owner = await prefix.find(services, user, key);
  if (!owner) throw notFound();
  return { ...owner, path: `${prefix.path}/${key}` };
}
