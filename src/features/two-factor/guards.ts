import type { Context } from '../../core/index.ts';
import { invalidField, type Limit, spendAttempt } from '../../core/index.ts';
import { logActivity } from '../accounts/index.ts';

const NEW_CODES: Limit = { name: 'recovery-codes', attempts: 10, minutes: 60 };

/** Each set is announced by mail, and the address may be a stranger's. */
export async function spendNewCodes(context: Context): Promise<void> {
  await spendAttempt(context, NEW_CODES, context.user.id);
}

/** For after the transaction, which would take the log's entry back. */
export async function refuseCode(context: Context): Promise<never> {
  await logActivity(context, 'two-factor.activity.code_failed', context.user.id);
  throw invalidField('code', 'accounts.wrong_code');
}
