import { z } from 'zod';
import { instant, line, TimeZone } from '../../core/index.ts';
import type { Config } from '../../core/platform.ts';
import { Email } from '../accounts/index.ts';
import { TeamRole } from './roles.ts';
import { ChosenSlug } from './slug.ts';

// A stored role may be that of a feature which has been removed.
const StoredRole = z.string().meta({ examples: ['editor'] });

/** A team as one of its members sees it, so with their role. */
export const Team = z.object({
  id: z.string(),
  name: z.string(),
  slug: z.string(),
  role: StoredRole,
  timeZone: z.string().nullable(),
  createdAt: instant,
});
export type Team = z.output<typeof Team>;

const Name = line(100).min(1);

export const NewTeam = z.object({
  name: Name,
  slug: z.preprocess((typed) => (typed === '' ? undefined : typed), ChosenSlug.optional()),
});
export type NewTeam = z.output<typeof NewTeam>;

export const TeamChanges = z.object({ name: Name, timeZone: TimeZone.nullable() }).partial();
export type TeamChanges = z.output<typeof TeamChanges>;

export const Member = z.object({
  id: z.string().describe("The user's id"),
  name: z.string(),
  username: z.string(),
  role: StoredRole,
});
export type Member = z.output<typeof Member>;

export const RoleChange = (config: Config) => z.object({ role: TeamRole(config) });

export const Invitation = z.object({
  id: z.string(),
  email: z.string(),
  role: StoredRole,
  expiresAt: instant,
});
export type Invitation = z.output<typeof Invitation>;

export const NewInvitation = (config: Config) =>
  z.object({
    email: Email,
    role: TeamRole(config),
    mail: z.boolean().default(true).describe('False sends no mail: you pass `url` on yourself'),
  });
export type NewInvitation = z.output<ReturnType<typeof NewInvitation>>;

export const InvitationToken = z.object({
  token: z
    .string()
    .max(200)
    .meta({ examples: ['from-the-link'] }),
});
