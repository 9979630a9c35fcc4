import type { Context } from '../../core/index.ts';
import { type Limit, notFound, Problem, spendAttempt } from '../../core/index.ts';
import { addWayIn, removeWayIn } from '../accounts/index.ts';
import {
  CHALLENGE_MS,
  challengeExpired,
  issueChallenge,
  takeChallenge,
  useChallenge,
} from './challenges.ts';
import type { Attestation, CreationOptions, Passkey } from './schema.ts';
import { requireSite } from './site.ts';
import { ALGORITHMS, handleOf, verifyAttestation } from './verify.ts';

const PASSKEY = { method: 'passkey', label: 'passkeys.a_passkey' };
const MAX_PASSKEYS = 20;

// Each is announced by mail, and the address may be a stranger's.
const ADDITIONS: Limit = { name: 'add-passkey', attempts: 30, minutes: 60 };

const purposeOf = ({ user }: Context): string => `add ${user.id}`;

export async function creationOptions(context: Context): Promise<CreationOptions> {
  const { db, config, user, t } = context;
  const site = requireSite(config);
  await requireRoom(context);
  const own = await db.prisma.passkey.findMany({ where: { userId: user.id, site: site.id } });
  return {
    challenge: issueChallenge(context, purposeOf(context)),
    timeout: CHALLENGE_MS,
    rp: { id: site.id, name: t('core.app_name') },
    user: { id: handleOf(user.id), name: user.username, displayName: user.name },
    pubKeyCredParams: ALGORITHMS.map((alg) => ({ type: 'public-key', alg })),
    excludeCredentials: own.map(({ credentialId }) => ({ type: 'public-key', id: credentialId })),
    authenticatorSelection: {
      residentKey: 'required',
      requireResidentKey: true,
      userVerification: 'required',
    },
  };
}

export async function addPasskey(context: Context, given: Attestation): Promise<void> {
  const site = requireSite(context.config);
  const taken = takeChallenge(context, purposeOf(context));
  await spendAttempt(context, ADDITIONS, context.user.id);
  const credential = await verifyAttestation(site, taken.challenge, given);
  if (!credential) throw new Problem(422, 'passkeys.passkey_not_verified');
  const { id: credentialId, publicKey, counter } = credential;
  await addWayIn(context, PASSKEY, async (scoped) => {
    const { db, user } = scoped;
    await requireRoom(scoped);
    if (!(await useChallenge(db, taken))) throw challengeExpired();
    const { count } = await db.prisma.passkey.createMany({
      data: { userId: user.id, name: given.name, site: site.id, credentialId, publicKey, counter },
      skipDuplicates: true,
    });
    if (count === 0) throw new Problem(409, 'passkeys.passkey_taken');
  });
}

export function removePasskey(context: Context, { id }: Passkey): Promise<void> {
  return removeWayIn(context, PASSKEY, async ({ db, user }) => {
    const { count } = await db.prisma.passkey.deleteMany({ where: { id, userId: user.id } });
    if (count === 0) throw notFound();
  });
}

async function requireRoom({ db, user }: Context): Promise<void> {
  if ((await db.prisma.passkey.count({ where: { userId: user.id } })) >= MAX_PASSKEYS)
    throw new Problem(409, 'passkeys.too_many_passkeys', { values: { limit: MAX_PASSKEYS } });
}
