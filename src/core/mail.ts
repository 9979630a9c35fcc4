import { randomUUIDv7 } from 'node:crypto';
import { isIP } from 'node:net';
import { z } from 'zod';
import type { Config } from '../config.ts';
import type { Database } from './db/database.ts';
import { messageOf, PermanentError } from './errors.ts';
import type { Language } from './i18n.ts';
import { isPrivate } from './network.ts';
import { unseal } from './secrets.ts';

const PlainMail = z.object({ to: z.string(), subject: z.string(), text: z.string() });

export interface Mail extends z.output<typeof PlainMail> {
  html?: string;
  attachments?: { name: string; type?: string; content: string | Buffer }[];
}

/** A mail from a template of views/, whose `<h1>` is its subject. */
export interface TemplateMail extends Pick<Mail, 'to' | 'attachments'> {
  template: string;
  model?: Record<string, unknown>;
  /** The recipient's. */
  language?: Language | null;
  timeZone?: string | null;
}

export interface Mailer {
  /** False with no SMTP server outside demo mode. Enqueue no mail then. */
  available: boolean;
  /** Sends now, or throws. A `mailJob` calls it, so that a failure is tried again. */
  send(mail: Mail): Promise<void>;
}

const KEPT_IN_OUTBOX = 200;
// The server has refused this very mail for good. A refused password may be mended, so that is tried again.
const Rejection = z.object({
  code: z.enum(['EENVELOPE', 'EMESSAGE']),
  responseCode: z.int().min(500),
});

export function createMailer(config: Config, db: Database): Mailer {
  const { SMTP_URL, DEMO } = config;
  const available = Boolean(SMTP_URL) || DEMO;
  return {
    available,
    async send(mail) {
      if (!available) throw new Error('There is no mail server: set SMTP_URL');
      await (SMTP_URL ? sendBySmtp(SMTP_URL, config, mail) : keepInOutbox(db, mail));
    },
  };
}

export function openSealedMail({ JWT_SECRET }: Config, sealed: string): Mail {
  const json = unseal(JWT_SECRET, 'core/mail', sealed);
  if (json === null) throw new Error('This mail was queued under another JWT_SECRET');
  return PlainMail.parse(JSON.parse(json));
}

/** A password crosses the internet only under TLS, unless the URL itself says otherwise. */
export function mustUseTls(url: string): boolean {
  const { password, hostname, searchParams } = new URL(url);
  const saysItself = searchParams.has('requireTLS') || searchParams.has('ignoreTLS');
  return Boolean(password) && !isPrivate(hostname) && !saysItself;
}

async function sendBySmtp(
  url: string,
  { MAIL_FROM, origin }: Config,
  { to, subject, text, html, attachments = [] }: Mail,
): Promise<void> {
  const { createTransport } = await import('nodemailer');
  const { hostname } = new URL(origin);
  const transport = createTransport({
    url,
    requireTLS: mustUseTls(url),
    // For EHLO. A container's own name is no domain, and servers refuse what is sent in its place.
    name: isIP(hostname) || !hostname.includes('.') ? undefined : hostname,
    connectionTimeout: 10_000,
    // RFC 5321 gives the reply to DATA this long. Giving up sooner sends the mail twice.
    socketTimeout: 10 * 60_000,
  });
  try {
    // As an object, the address is not parsed, and so cannot turn into several.
    await transport.sendMail({
      from: MAIL_FROM,
      to: { name: '', address: to },
      subject,
      text,
      html,
      attachments: attachments.map(({ name, type, content }) => ({
        filename: name,
        contentType: type,
        content,
      })),
    });
  } catch (error) {
    throw Rejection.safeParse(error).success ? new PermanentError(messageOf(error)) : error;
  }
}

async function keepInOutbox(db: Database, mail: Mail): Promise<void> {
  const { html = null, attachments = [] } = mail;
  await db.query.execute(
    `insert into outbox (id, recipient, subject, text, html, attachments)
     values (:id, :to, :subject, :text, :html, :names)`,
    { ...mail, html, id: randomUUIDv7(), names: attachments.map(({ name }) => name) },
  );
}

export async function pruneOutbox(db: Database): Promise<void> {
  await db.query.execute(
    `delete from outbox where id <= (select id from outbox order by id desc offset ${KEPT_IN_OUTBOX} limit 1)`,
  );
}
