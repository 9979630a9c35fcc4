import { z } from 'zod';
import { emailAddress, instant, Language, line, TimeZone, timestamps } from '../../core/index.ts';
import type { Config } from '../../core/platform.ts';
import { canonicalEmail, rolesOf, Scope } from '../../core/platform.ts';

const Status = z.enum(['active', 'locked']);

export const User = z.object({
  id: z.string(),
  username: z.string(),
  email: z.string(),
  emailVerified: z.boolean(),
  name: z.string(),
  roles: z.array(z.string()),
  status: Status,
  language: Language.nullable(),
  timeZone: z.string().nullable(),
  ...timestamps,
});
export type User = z.output<typeof User>;

/** Stays inside this feature. The hash is empty for a user who has no password. */
export const StoredUser = User.extend({
  passwordHash: z.string(),
  /** The password is one that only the demo accepts, so outside it nothing opens the account. */
  demo: z.boolean(),
  unconfirmedUntil: z.date().nullable(),
  canonicalEmail: z.string().nullable(),
});
export type StoredUser = z.output<typeof StoredUser>;

export const Email = emailAddress.overwrite(canonicalEmail);

// With no "@", a name can never be mistaken for someone else's address.
const Username = line(40)
  .toLowerCase()
  .regex(/^[a-z0-9][a-z0-9._-]*$/, 'accounts.invalid_username')
  .meta({ examples: ['john'] });

const Name = line(200).min(1);

const TypedPassword = z
  .string()
  .min(1)
  .max(1024)
  .meta({ examples: ['welcome'] });

/** A user who has no password leaves it out, and needs a recent sign-in. */
const OwnPassword = z
  .string()
  .max(1024)
  .default('')
  .meta({ examples: ['welcome'] });

export const Code = line(100).meta({
  description: 'Six digits or a recovery code',
  examples: ['123456'],
});

const SHORTEST_PASSWORD = 8;

/** By its longest spelling, since accents that are typed apart give the same hash. */
export const isDemoPassword = (password: string): boolean =>
  password.normalize('NFKD').length < SHORTEST_PASSWORD;

export const NewPassword = ({ DEMO }: Config) =>
  z
    .string()
    .min(DEMO ? 4 : SHORTEST_PASSWORD)
    .max(256);

export const Registration = (config: Config) =>
  z.object({
    name: Name,
    email: Email,
    password: NewPassword(config),
    username: z.preprocess((typed) => (typed === '' ? undefined : typed), Username.optional()),
    invitation: z
      .string()
      .max(200)
      .optional()
      .meta({ description: "The token from an invitation's link", examples: [''] }),
  });
export type Registration = z.output<ReturnType<typeof Registration>>;

export const Credentials = z.object({
  username: line(254)
    .min(1)
    .meta({ description: 'A username or an email address', examples: ['john'] }),
  password: TypedPassword,
  rememberMe: z.boolean().default(false),
  code: Code.optional(),
});
export type Credentials = z.output<typeof Credentials>;

export const ProfileChanges = z
  .object({
    name: Name,
    username: Username,
    language: Language.nullable(),
    timeZone: TimeZone.nullable(),
  })
  .partial();
export type ProfileChanges = z.output<typeof ProfileChanges>;

export const PasswordChange = (config: Config) =>
  z.object({ currentPassword: OwnPassword, newPassword: NewPassword(config) });
export type PasswordChange = z.output<ReturnType<typeof PasswordChange>>;

export const Confirmation = z.object({ password: OwnPassword });

export const Roles = (config: Config) =>
  z
    .array(z.enum(rolesOf({ config })))
    .max(100)
    .min(1)
    .overwrite((roles) => [...new Set(roles)]);

export const RightsChanges = (config: Config) =>
  z.object({ status: Status, roles: Roles(config) }).partial();
export type RightsChanges = z.output<ReturnType<typeof RightsChanges>>;

export const NewUser = (config: Config) =>
  z.object({
    name: Name,
    email: Email,
    password: z.preprocess(
      (typed) => (typed === '' ? undefined : typed),
      NewPassword(config).optional(),
    ),
    roles: Roles(config).optional(),
  });
export type NewUser = z.output<ReturnType<typeof NewUser>>;

export const Device = z.object({
  id: z.string(),
  createdAt: z.date(),
  expiresAt: z.date(),
  userAgent: z.string(),
  current: z.boolean(),
});
export type Device = z.output<typeof Device>;

export const NewApiToken = z.object({ name: Name, scope: Scope });
export type NewApiToken = z.output<typeof NewApiToken>;

export const ApiToken = z.object({
  id: z.string(),
  name: z.string(),
  scope: Scope,
  createdAt: instant,
  lastUsedAt: instant.nullable(),
});
export type ApiToken = z.output<typeof ApiToken>;

export const ResetRequest = z.object({ email: Email });

export const LinkToken = z.object({
  token: z
    .string()
    .regex(/^[\w-]{1,200}$/, 'accounts.dead_link')
    .meta({ examples: ['from-the-link'] }),
});

export const PasswordReset = (config: Config) =>
  LinkToken.extend({
    password: NewPassword(config),
    removeSignInMethods: z
      .boolean()
      .default(false)
      .describe('Also removes every other way to sign in, however old. A second factor is none'),
  });
export type PasswordReset = z.output<ReturnType<typeof PasswordReset>>;

export const EmailChange = Confirmation.extend({ email: Email });
export type EmailChange = z.output<typeof EmailChange>;
