import type { Context, Database } from '../../core/index.ts';
import { Problem } from '../../core/index.ts';
import {
  acceptsCode,
  confirmPassword,
  logActivity,
  mailNotice,
  takeBack,
  type User,
  withLockedUser,
} from '../accounts/index.ts';
import { forget, isOn } from './factor.ts';
import { refuseCode, spendNewCodes } from './guards.ts';
import { newRecoveryCodes } from './recovery-codes.ts';
import type { BothFactors, RecoveryCodes } from './schema.ts';

export function renewRecoveryCodes(context: Context, proofs: BothFactors): Promise<RecoveryCodes> {
  return withBothFactors(context, proofs, async (scoped, user) => {
    await spendNewCodes(scoped);
    const { codes, hashes } = newRecoveryCodes(user.id);
    const data = { recoveryHashes: hashes };
    await scoped.db.prisma.twoFactor.update({ where: { userId: user.id }, data });
    await logActivity(scoped, 'two-factor.activity.recovery_codes_renewed', user.id);
    await mailNotice(scoped, user, 'two-factor.mail.renewed');
    return { recoveryCodes: codes };
  });
}

export function switchOff(context: Context, proofs: BothFactors): Promise<void> {
  return withBothFactors(context, proofs, (scoped, user) =>
    remove(scoped, user, 'two-factor.mail.off'),
  );
}

/** An administrator's help for a user who has lost their phone, and with it perhaps a sign-in. */
export function takeOff(context: Context, userId: string): Promise<void> {
  // Or a stolen sign-in could do without the password and the code.
  if (userId === context.user.id) throw new Problem(403, 'two-factor.own_two_factor');
  return withLockedUser(context, userId, async (scoped, user) => {
    await requireOn(scoped.db, userId);
    await remove(scoped, user, 'two-factor.mail.taken_off');
    await takeBack(scoped, userId);
  });
}

async function remove(scoped: Context, user: User, mail: string): Promise<void> {
  await forget(scoped.db, user.id);
  await logActivity(scoped, 'two-factor.activity.two_factor_disabled', user.id);
  await mailNotice(scoped, user, mail);
}

async function withBothFactors<T>(
  context: Context,
  { password, code }: BothFactors,
  change: (scoped: Context, user: User) => Promise<T>,
): Promise<T> {
  const whileConfirmed = await confirmPassword(context, 'password', password);
  const done = await whileConfirmed(async (scoped, user) => {
    await requireOn(scoped.db, user.id);
    return (await acceptsCode(scoped, user.id, code)) && { result: await change(scoped, user) };
  });
  return done ? done.result : refuseCode(context);
}

async function requireOn(db: Database, userId: string): Promise<void> {
  if (!(await isOn(db, userId))) throw new Problem(409, 'two-factor.two_factor_is_off');
}
