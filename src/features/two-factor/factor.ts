import type { Database, Services } from '../../core/index.ts';
import { type AccountHooks, dropHalfSignIns, logActivity } from '../accounts/index.ts';
import { hasKey, openSecret } from './encryption.ts';
import { hashOfRecoveryCode } from './recovery-codes.ts';
import type { Status } from './schema.ts';
import { stepOf } from './totp.ts';

const findFactor = (db: Database, userId: string) =>
  db.prisma.twoFactor.findUnique({ where: { userId } });

export async function isOn(db: Database, userId: string): Promise<boolean> {
  return (await findFactor(db, userId)) !== null;
}

/** `isUnreadable` says that only recovery codes work, as the key has changed. */
export async function statusOf(
  { db, config }: Services,
  userId: string,
): Promise<Status & { isUnreadable: boolean }> {
  const factor = await findFactor(db, userId);
  return {
    enabled: factor !== null,
    recoveryCodesLeft: factor?.recoveryHashes.length ?? 0,
    isUnreadable: factor !== null && !openSecret(config, factor),
  };
}

async function useAppCode({ db, config }: Services, userId: string, code: string) {
  const factor = await findFactor(db, userId);
  const secret = factor && openSecret(config, factor);
  const step = secret ? await stepOf(secret, code) : null;
  if (step === null) return false;
  const sql =
    'update two_factors set last_step = :step where user_id = :userId and last_step < :step';
  return (await db.query.execute(sql, { userId, step })) === 1;
}

async function useRecoveryCode(services: Services, userId: string, code: string) {
  const used = await services.db.query.execute(
    `update two_factors set recovery_hashes = array_remove(recovery_hashes, :hash)
     where user_id = :userId and :hash = any(recovery_hashes)`,
    { userId, hash: hashOfRecoveryCode(userId, code) },
  );
  if (used === 0) return false;
  await logActivity(services, 'two-factor.activity.recovery_code_used', userId);
  return true;
}

export async function forget(db: Database, userId: string, until?: Date): Promise<void> {
  await db.prisma.twoFactor.deleteMany({ where: { userId, createdAt: { lte: until } } });
  await dropHalfSignIns(db, userId);
}

export const secondFactor: AccountHooks['secondFactor'] = {
  isOn,
  use: async (...given) => (await useAppCode(...given)) || useRecoveryCode(...given),
  async list(db, userId) {
    const factor = await findFactor(db, userId);
    return factor ? [{ label: 'two-factor.title', createdAt: factor.createdAt }] : [];
  },
  forget,
};

export async function* exportFactor({ db }: Services, userId: string): AsyncGenerator<object> {
  const factor = await findFactor(db, userId);
  if (factor)
    yield { createdAt: factor.createdAt, recoveryCodesLeft: factor.recoveryHashes.length };
}

/** The oldest secret is the first that a change of key leaves behind. */
export async function warnOfLostKey({ db, config }: Services): Promise<string> {
  const oldest = await db.prisma.twoFactor.findFirst({ orderBy: { createdAt: 'asc' } });
  if (!oldest || openSecret(config, oldest))
    return hasKey(config)
      ? ''
      : 'ENCRYPTION_KEY is not set, so nobody can switch on a second factor.';
  return 'ENCRYPTION_KEY does not open every two-factor secret. Those users need a recovery code to sign in.';
}
