import { z } from 'zod';
import type { ModelHandler, Services } from '../../core/index.ts';
import { type Config, featuresOf, hasText, STAFF_ROLES } from '../../core/platform.ts';

/** The usual three, and those that features add. */
export const teamRolesOf = (app: Pick<Services, 'config'>): string[] => [
  ...new Set([...STAFF_ROLES, ...featuresOf(app).flatMap(({ teamRoles = [] }) => teamRoles)]),
];

export const TeamRole = (config: Config) => z.enum(teamRolesOf({ config }));

/** The key of a role's name. */
export function roleLabel(role: string): string {
  const key = STAFF_ROLES.includes(role) ? `teams.roles.${role}` : `core.roles.${role}`;
  return hasText(key) ? key : 'teams.former_role';
}

/** Gives a team's pages the options of their selects. */
export const rolesModel: ModelHandler = {
  match: '/teams',
  handler(model, context) {
    model.roles = teamRolesOf(context).map((value) => ({
      value,
      label: context.t(roleLabel(value)),
    }));
    model.isOutsider = !STAFF_ROLES.includes(context.owner?.role ?? '');
  },
};
