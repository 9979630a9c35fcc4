import { inTransaction, lockUntilCommit, type Services } from '../../core/index.ts';
import { findUser, mailNotice } from '../accounts/index.ts';
import { openSecret, sealSecret, usesDemoKey } from './encryption.ts';
import { forget } from './factor.ts';

/**
 * Keeps the end of the demo from locking anyone out. A secret under the demo's key is sealed anew once
 * there is an ENCRYPTION_KEY. If the demo's key was left behind, the factor ends and its user is told.
 */
export function settleDemoSecrets(services: Services): Promise<void> {
  return inTransaction(services, async (scoped) => {
    const { db, config } = scoped;
    await lockUntilCommit(db, 'two-factor-demo-key');
    const unsettled = { OR: [{ hasDemoKey: true }, { hasDemoKey: null }] };
    for (const factor of await db.prisma.twoFactor.findMany({ where: unsettled })) {
      const { userId } = factor;
      const secret = openSecret(config, factor);
      if (secret) {
        const data = usesDemoKey(config)
          ? { hasDemoKey: true }
          : { hasDemoKey: false, sealedSecret: sealSecret(config, userId, secret) };
        await db.prisma.twoFactor.updateMany({ where: { userId }, data });
      } else if (factor.hasDemoKey && !config.DEMO) {
        await forget(db, userId);
        const user = await findUser(db, userId);
        if (user) await mailNotice(scoped, user, 'two-factor.mail.ended_with_demo');
        console.warn(
          `The second factor of ${user?.username} has ended with the demo, whose key is gone.`,
        );
      }
    }
  });
}
