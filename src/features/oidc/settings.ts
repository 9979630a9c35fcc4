import { z } from 'zod';
import { parseSettings } from '../../core/index.ts';
import { type Config, isLoopback } from '../../core/platform.ts';

// Anyone can get an account at these. The id is that of Microsoft's tenant for personal accounts.
const OPEN_TO_ANYONE =
  /^https:\/\/((accounts\.google|(appleid|account)\.apple|gitlab|slack|www\.(facebook|linkedin))\.com|login\.microsoftonline\.com\/9188040d-6c67-4c5b-b112-36a304b66dad)\//;

export function isSecure(address: string): boolean {
  const url = URL.parse(address);
  return url?.protocol === 'https:' || (url?.protocol === 'http:' && isLoopback(url.hostname));
}

const Issuer = z
  .string()
  .refine(isSecure, 'must be an https URL, or an http one on loopback')
  .refine(
    (url) => !/[?#@]|\/\.well-known\//.test(url),
    'must have no query, user or /.well-known/',
  );

export const OidcSettings = z
  .object({
    OIDC_ISSUER: Issuer.optional(),
    OIDC_CLIENT_ID: z.string().optional(),
    OIDC_CLIENT_SECRET: z.string().optional(),
    OIDC_NAME: z.string().optional(),
  })
  .superRefine((settings, context) => {
    const [given] = Object.entries(settings).find(([, value]) => value) ?? [];
    for (const name of ['OIDC_ISSUER', 'OIDC_CLIENT_ID', 'OIDC_CLIENT_SECRET'] as const)
      if (given && !settings[name])
        context.addIssue({ code: 'custom', path: [name], message: `is required with ${given}` });
  });

export interface Provider {
  issuer: string;
  clientId: string;
  clientSecret: string;
  /** What the pages call it. */
  name: string;
}

/** A company's provider decides who gets an account. One that the whole world uses decides nothing. */
export function defaultRegistration(services: { config: Config }): Config['REGISTRATION'] {
  const issuer = providerOf(services)?.issuer;
  if (!issuer) return undefined;
  return OPEN_TO_ANYONE.test(issuer) ? 'closed' : 'provider';
}

/** Null where none is set up. */
export function providerOf({ config }: { config: Config }): Provider | null {
  const settings = parseSettings(OidcSettings, config.environment);
  const { OIDC_ISSUER, OIDC_CLIENT_ID: clientId, OIDC_CLIENT_SECRET: clientSecret } = settings;
  if (!OIDC_ISSUER || !clientId || !clientSecret) return null;
  const { href, hostname } = new URL(OIDC_ISSUER);
  return { issuer: href, clientId, clientSecret, name: settings.OIDC_NAME || hostname };
}
