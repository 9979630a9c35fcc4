import { z } from 'zod';
import type { Config } from '../../config.ts';
import { Role } from '../../core/auth/roles.ts';
import { line, timestamps } from '../../core/fields.ts';
import { Language } from '../../core/i18n.ts';

const Status = z.enum(['active', 'locked']);

export const User = z.object({
  id: z.string(),
  username: z.string(),
  email: z.string(),
  name: z.string(),
  roles: z.array(Role),
  status: Status,
  language: Language.nullable(),
  ...timestamps,
});
export type User = z.output<typeof User>;

/** Stays inside this feature. */
export const StoredUser = User.extend({ passwordHash: z.string(), demo: z.boolean() });
export type StoredUser = z.output<typeof StoredUser>;

// Looser than `z.email()`, which refuses test@localhost and names that are not ASCII.
export const Email = line(254)
  .toLowerCase()
  .min(1, { abort: true })
  .regex(
    /^[^\s\p{C}@<>()[\],;:"\\]+@[\p{L}\p{N}-]+(\.[\p{L}\p{N}-]+)*$/u,
    'accounts.invalid_email',
  );

// With no "@", a name can never be mistaken for someone else's address.
const Username = line(40)
  .toLowerCase()
  .regex(/^[a-z0-9][a-z0-9._-]*$/, 'accounts.invalid_username');

const Name = line(200).min(1);

export const TypedPassword = z.string().min(1).max(1024);

export const NewPassword = ({ DEMO }: Config) =>
  z
    .string()
    .min(DEMO ? 4 : 8)
    .max(256);

export const Registration = (config: Config) =>
  z.object({
    name: Name,
    email: Email,
    password: NewPassword(config),
    username: z.preprocess((typed) => (typed === '' ? undefined : typed), Username.optional()),
  });
export type Registration = z.output<ReturnType<typeof Registration>>;

export const Credentials = z.object({
  username: line(254).min(1).toLowerCase().describe('A username or an email address'),
  password: TypedPassword,
  rememberMe: z.boolean().default(false),
});
export type Credentials = z.output<typeof Credentials>;

export const ProfileChanges = z
  .object({ name: Name, username: Username, language: Language.nullable() })
  .partial();
export type ProfileChanges = z.output<typeof ProfileChanges>;

export const PasswordChange = (config: Config) =>
  z.object({ currentPassword: TypedPassword, newPassword: NewPassword(config) });
export type PasswordChange = z.output<ReturnType<typeof PasswordChange>>;

export const Confirmation = z.object({ password: TypedPassword });

export const RightsChanges = z
  .object({
    status: Status,
    roles: z
      .array(Role)
      .min(1)
      .overwrite((roles) => [...new Set(roles)]),
  })
  .partial();
export type RightsChanges = z.output<typeof RightsChanges>;

export const Device = z.object({
  id: z.string(),
  createdAt: z.date(),
  expiresAt: z.date(),
  userAgent: z.string(),
  current: z.boolean(),
});
export type Device = z.output<typeof Device>;
