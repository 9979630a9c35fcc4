import type { PublicContext } from '../../core/index.ts';
import { Problem } from '../../core/index.ts';
import type { Claim } from '../accounts/index.ts';
import { CHALLENGE_MS, issueChallenge, takeChallenge, useChallenge } from './challenges.ts';
import { noteUse } from './repository.ts';
import type { Assertion, RequestOptions } from './schema.ts';
import { requireSite } from './site.ts';
import { verifyAssertion } from './verify.ts';

const PURPOSE = 'sign in';

/** It names no credential, so the browser offers whichever it has for this site. */
export function requestOptions(context: PublicContext): RequestOptions {
  return {
    rpId: requireSite(context.config).id,
    challenge: issueChallenge(context, PURPOSE),
    timeout: CHALLENGE_MS,
    userVerification: 'required',
  };
}

export async function passkeyClaim(context: PublicContext, given: Assertion): Promise<Claim> {
  const site = requireSite(context.config);
  const taken = takeChallenge(context, PURPOSE);
  const where = { credentialId: given.id, site: site.id };
  const known = await context.db.prisma.passkey.findUnique({ where });
  let counter: number | null = null;
  return {
    method: 'passkey',
    userId: known?.userId ?? null,
    // The device is one factor, and the PIN or fingerprint that it asked for is the other.
    isMultiFactor: true,
    async check() {
      counter = known && (await verifyAssertion(site, taken.challenge, given, known));
      return counter !== null;
    },
    async holds(db) {
      if (!known || counter === null) return false;
      return (await useChallenge(db, taken)) && noteUse(db, known.id, counter);
    },
    refusal: new Problem(401, 'passkeys.passkey_refused'),
  };
}
