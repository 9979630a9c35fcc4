import type { Context, Database } from '../../core/index.ts';
import { Problem } from '../../core/index.ts';
import {
  confirmPassword,
  guessCode,
  logActivity,
  mailNotice,
  revokeSignIns,
  withLockedUser,
} from '../accounts/index.ts';
import { openSecret, sealSecret, usesDemoKey } from './encryption.ts';
import { isOn } from './factor.ts';
import { refuseCode, spendNewCodes } from './guards.ts';
import { newRecoveryCodes } from './recovery-codes.ts';
import type { RecoveryCodes, Setup } from './schema.ts';
import { newTotpSecret, stepOf, uriOf } from './totp.ts';

const SETUP_MS = 10 * 60_000;

const sessionIdOf = ({ request }: Context): string => request.auth?.session?.id ?? '';

export async function beginSetup(context: Context, password: string): Promise<Setup> {
  const userId = context.user.id;
  const secret = await newTotpSecret();
  const sealedSecret = sealSecret(context.config, userId, secret);
  const whileConfirmed = await confirmPassword(context, 'password', password);
  await whileConfirmed(async ({ db }) => {
    await requireOff(db, userId);
    await dropSetup(db, userId);
    const expiresAt = new Date(Date.now() + SETUP_MS);
    const data = { userId, sealedSecret, sessionId: sessionIdOf(context), expiresAt };
    await db.prisma.twoFactorSetup.create({ data });
  });
  return describe(context, secret);
}

/** Only for the sign-in that began it, as no other has given the password. */
export async function findOwnSetup(context: Context): Promise<Setup | null> {
  const setup = await findSetup(context);
  return setup?.sessionId === sessionIdOf(context) ? describe(context, setup.secret) : null;
}

/** Switches the factor on, and ends the other sign-ins, which gave no code. */
export async function confirmSetup(context: Context, code: string): Promise<RecoveryCodes> {
  const confirmed = await withLockedUser(context, context.user.id, async (scoped, user) => {
    await requireOff(scoped.db, user.id);
    const setup = await findSetup(scoped);
    if (!setup) throw new Problem(409, 'two-factor.setup_expired');
    const lastStep = await stepOf(setup.secret, code);
    await guessCode(scoped, user.id, () => lastStep !== null);
    if (lastStep === null) return null;

    await spendNewCodes(scoped);
    const { codes, hashes } = newRecoveryCodes(user.id);
    await scoped.db.prisma.twoFactor.create({
      data: {
        userId: user.id,
        sealedSecret: sealSecret(scoped.config, user.id, setup.secret),
        hasDemoKey: usesDemoKey(scoped.config),
        lastStep,
        recoveryHashes: hashes,
      },
    });
    await logActivity(scoped, 'two-factor.activity.two_factor_enabled', user.id);
    await mailNotice(scoped, user, 'two-factor.mail.on');
    // This drops the setup too.
    await revokeSignIns(scoped, user.id, { except: scoped.request.auth?.session?.id });
    return { recoveryCodes: codes };
  });
  return confirmed ?? refuseCode(context);
}

export async function dropSetup(db: Database, userId: string): Promise<void> {
  await db.prisma.twoFactorSetup.deleteMany({ where: { userId } });
}

async function findSetup({ db, config, user }: Context) {
  const where = { userId: user.id, expiresAt: { gt: new Date() } };
  const setup = await db.prisma.twoFactorSetup.findUnique({ where });
  const secret = setup && openSecret(config, setup);
  return secret ? { ...setup, secret } : null;
}

async function describe({ t, user }: Context, secret: string): Promise<Setup> {
  return { secret, uri: await uriOf(secret, t('core.app_name'), user.username) };
}

async function requireOff(db: Database, userId: string): Promise<void> {
  if (await isOn(db, userId)) throw new Problem(409, 'two-factor.two_factor_is_on');
}
