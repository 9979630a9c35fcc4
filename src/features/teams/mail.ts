import { z } from 'zod';
import type { Context } from '../../core/index.ts';
import {
  formatDate,
  Language,
  type Limit,
  mailJob,
  networkOf,
  spendAttempt,
  translatorFor,
  urlTo,
} from '../../core/index.ts';
import { hashOfSecret, mailTo, newSecret } from '../accounts/index.ts';
import { OFFERS, Offer, pageFor } from './accepting.ts';
import { roleLabel } from './roles.ts';

// Counted apart from the account's own links, so that inviting uses up nobody's password resets.
const MAILS_BY_ADDRESS: Limit = { name: 'invitation-address', attempts: 20, minutes: 60 };
const MAILS_BY_RECIPIENT: Limit = { name: 'invitation-recipient', attempts: 5, minutes: 60 };

export async function spendInvitationMail(context: Context, email: string): Promise<void> {
  await spendAttempt(context, MAILS_BY_ADDRESS, networkOf(context.request));
  await spendAttempt(context, MAILS_BY_RECIPIENT, email);
}

/** Its link has a token of its own, made here, so that none is ever stored with the job. */
export const invitationMail = mailJob('teams/invitation', {
  input: z.object({ id: z.string(), language: Language, timeZone: z.string().default('UTC') }),
  async handler(context) {
    const { db, input } = context;
    const token = newSecret();
    await db.prisma.teamInvitation.updateMany({
      where: { id: input.id },
      data: { mailedHash: hashOfSecret(token) },
    });
    const offer = await db.query.single(Offer, `${OFFERS} and invitation.id = :id`, input);
    if (!offer) return null;
    return mailTo(offer.email, input.language, 'teams.mail', {
      team: offer.teamName,
      sender: offer.senderName,
      role: translatorFor(input.language)(roleLabel(offer.role)),
      until: formatDate(offer.expiresAt, input.language, true, input.timeZone),
      link: urlTo(context, pageFor(token)),
    });
  },
});
