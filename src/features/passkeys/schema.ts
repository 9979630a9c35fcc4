import { z } from 'zod';
import { blankAsNull, instant, line, link } from '../../core/index.ts';

export const Passkey = z.object({
  id: z.string(),
  name: z.string().nullable(),
  site: z.string().describe('The host name that it works on'),
  createdAt: instant,
  lastUsedAt: instant.nullable(),
});
export type Passkey = z.output<typeof Passkey>;

export const Naming = z.object({
  name: blankAsNull(
    line(100)
      .transform((name) => name || null)
      .nullable(),
  )
    .optional()
    .meta({ examples: ['Work laptop'] }),
});
export type Naming = z.output<typeof Naming>;

const bytes = (max: number) =>
  z
    .string()
    .max(Math.ceil((max * 4) / 3))
    .regex(/^[\w-]*$/);

const CredentialId = bytes(1023).min(1);

/** What `navigator.credentials.create` gave, with its bytes in base64url. */
export const Attestation = Naming.extend({
  id: CredentialId,
  response: z.object({ clientDataJSON: bytes(4096), attestationObject: bytes(16_384) }),
});
export type Attestation = z.output<typeof Attestation>;

/** What `navigator.credentials.get` gave. */
export const Assertion = z.object({
  id: CredentialId,
  response: z.object({
    clientDataJSON: bytes(4096),
    authenticatorData: bytes(4096),
    signature: bytes(4096),
    userHandle: bytes(64).optional(),
  }),
  rememberMe: z.boolean().default(false),
});
export type Assertion = z.output<typeof Assertion>;

const ceremony = { challenge: z.string(), timeout: z.int() };

export const CreationOptions = z.object({
  ...ceremony,
  rp: z.object({ id: z.string(), name: z.string() }),
  user: z.object({ id: z.string(), name: z.string(), displayName: z.string() }),
  pubKeyCredParams: z.array(z.object({ type: z.string(), alg: z.int() })),
  excludeCredentials: z.array(z.object({ type: z.string(), id: z.string() })),
  authenticatorSelection: z.object({
    residentKey: z.string(),
    requireResidentKey: z.boolean(),
    userVerification: z.string(),
  }),
});
export type CreationOptions = z.output<typeof CreationOptions>;

export const RequestOptions = z.object({
  ...ceremony,
  rpId: z.string(),
  userVerification: z.string(),
});
export type RequestOptions = z.output<typeof RequestOptions>;

/** The page that the script opens afterwards. */
export const Onward = z.object({ next: link });
