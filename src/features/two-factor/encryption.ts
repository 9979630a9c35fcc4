import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { Problem, parseSettings } from '../../core/index.ts';
import { type Config, keptSecret, seal, unseal } from '../../core/platform.ts';

export const TwoFactorSettings = z.object({
  ENCRYPTION_KEY: z
    .string()
    .refine((key) => Buffer.byteLength(key) >= 32, 'must be 32 bytes or more')
    .optional(),
});

const givenKey = ({ environment }: Config) =>
  parseSettings(TwoFactorSettings, environment).ENCRYPTION_KEY;

export const hasKey = (config: Config): boolean => config.DEMO || givenKey(config) !== undefined;

export const usesDemoKey = (config: Config): boolean => givenKey(config) === undefined;

const demoKeyFile = ({ DATA_DIR }: Config): string => join(DATA_DIR, 'encryption-key');

const keyOf = (config: Config): string => givenKey(config) ?? keptSecret(demoKeyFile(config));

// With the user's id in it, a secret that is copied to another user's row does not open.
const purposeOf = (userId: string): string => `two-factor ${userId}`;

export function sealSecret(config: Config, userId: string, secret: string): string {
  if (!hasKey(config)) throw new Problem(503, 'two-factor.no_encryption_key', { retryAfter: 3600 });
  return seal(keyOf(config), purposeOf(userId), secret);
}

/** By ENCRYPTION_KEY, or by the key that the demo has left. Null where neither sealed it. */
export function openSecret(
  config: Config,
  { userId, sealedSecret }: { userId: string; sealedSecret: string },
): string | null {
  const open = (key?: string) => (key ? unseal(key, purposeOf(userId), sealedSecret) : null);
  const file = demoKeyFile(config);
  return open(givenKey(config)) ?? (existsSync(file) ? open(keptSecret(file)) : null);
}
