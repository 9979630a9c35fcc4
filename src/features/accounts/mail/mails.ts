import { z } from 'zod';
import type { PublicContext, Services } from '../../../core/index.ts';
import { Language, languageOf, mailJob, translatorFor, urlTo } from '../../../core/index.ts';
import type { Job, Mail, Values } from '../../../core/platform.ts';
import type { User } from '../schema.ts';
import { outcomeOfReset } from '../sign-in/credentials.ts';
import { findStoredUser, findUser } from '../users/repository.ts';
import { activateLink, addLink, type Purpose } from './links.ts';

const Kind = z.enum(['reset', 'welcome', 'verify', 'change']);
type Kind = z.output<typeof Kind>;

const LINKS: Record<Kind, { purpose: Purpose; page: string; hours: number }> = {
  reset: { purpose: 'reset', page: '/reset-password', hours: 1 },
  welcome: { purpose: 'reset', page: '/reset-password', hours: 24 },
  verify: { purpose: 'verify', page: '/verify-email', hours: 24 },
  change: { purpose: 'change', page: '/verify-email', hours: 24 },
};

// In each input, `language` is the browser's. The user's own choice goes before it.
const linkMail = mailJob('accounts/mail-link', {
  input: z.object({ linkId: z.string(), kind: Kind, language: Language }),
  async handler(context) {
    const { linkId, kind, language } = context.input;
    const { page, hours } = LINKS[kind];
    const link = await activateLink(context.db, linkId, hours);
    if (!link) return null;
    const theirs = link.language ?? language;
    return mailTo(link.email, theirs, `accounts.mail.${kind}`, {
      link: urlTo(context, `${page}?token=${link.token}`),
      hours,
      effects: kind === 'reset' && (await effectsOfReset(context, link.ownerId, theirs)),
    });
  },
});

/** Kinds only: a credential's name may be a stranger's words. */
async function effectsOfReset(services: Services, userId: string, language: Language) {
  const t = translatorFor(language);
  const user = await findStoredUser(services.db, userId);
  const removed = user ? (await outcomeOfReset(services, user)).removed : [];
  const kinds = [...new Set(removed.map(({ label }) => `\n- ${t(label)}`))].join('');
  return t('accounts.reset_ends') + (kinds && ` ${t('accounts.reset_removes')}${kinds}`);
}

const noticeMail = mailJob('accounts/mail-notice', {
  input: z.object({
    userId: z.string(),
    to: z.string(),
    key: z.string(),
    values: z.record(z.string(), z.string()),
    language: Language,
  }),
  async handler({
    db,
    input: {
      userId,
      to,
      key,
      values: { what, ...values },
      language,
    },
  }) {
    const user = await findUser(db, userId);
    if (!user) return null;
    const t = translatorFor(user.language ?? language);
    return mailTo(to, user.language ?? language, key, { ...values, what: what && t(what) });
  },
});

export const mailJobs: Job[] = [linkMail, noticeMail];

/** In a transaction. It does the same work whether or not a user has the address `of`. */
export async function mailLink(
  { db, mailer, request }: PublicContext,
  kind: Kind,
  of: string,
  to = of,
): Promise<void> {
  if (!mailer.available) return;
  const linkId = await addLink(db, LINKS[kind].purpose, of, to);
  await db.enqueue(linkMail, { linkId, kind, language: languageOf(request) });
}

/** Tells a user of a change to their account, at the address that they have now. `what` is a text's key. */
export async function mailNotice(
  context: Services | PublicContext,
  { id, email }: Pick<User, 'id' | 'email'>,
  key: string,
  values: Record<string, string> = {},
): Promise<void> {
  const { db, mailer } = context;
  if (!mailer.available) return;
  const language = 'request' in context ? languageOf(context.request) : 'en';
  await db.enqueue(noticeMail, { userId: id, to: email, key, values, language });
}

/** From the texts `subject` and `text` below `key`. */
export function mailTo(to: string, language: Language, key: string, values: Values): Mail {
  const t = translatorFor(language);
  const all = { ...values, app: t('core.app_name') };
  return { to, subject: t(`${key}.subject`, all), text: t(`${key}.text`, all) };
}
