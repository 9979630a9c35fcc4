import type { FastifyInstance, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { Problem } from '../http/problem.ts';

export const Role = z.enum(['admin', 'user']);
/** One of those, or one that a feature adds. */
export type Role = z.output<typeof Role> | (string & {});

declare module 'fastify' {
  interface FastifyRequest {
    hasRole(role: Role): boolean;
    hasAnyRoles(...roles: Role[]): boolean;
    /** Answers 401 to a visitor, and 403 to a user without the role. */
    requireRole(role: Role): void;
    requireAnyRoles(...roles: Role[]): void;
  }
}

export function addRoleVerifier(app: FastifyInstance): void {
  app.decorateRequest('hasRole', hasAnyRoles);
  app.decorateRequest('hasAnyRoles', hasAnyRoles);
  app.decorateRequest('requireRole', requireAnyRoles);
  app.decorateRequest('requireAnyRoles', requireAnyRoles);
}

function hasAnyRoles(this: FastifyRequest, ...roles: Role[]): boolean {
  return roles.some((role) => this.auth?.user.roles.includes(role));
}

function requireAnyRoles(this: FastifyRequest, ...roles: Role[]): void {
  if (!this.auth) throw new Problem(401, 'core.unauthenticated');
  if (!this.hasAnyRoles(...roles)) throw new Problem(403, 'core.forbidden');
}
