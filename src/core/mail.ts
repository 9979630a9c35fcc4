import { randomUUIDv7 } from 'node:crypto';
import type { FastifyBaseLogger } from 'fastify';
import type { Config } from '../config.ts';
import type { Database } from './db/database.ts';

export interface Mail {
  to: string;
  subject: string;
  text: string;
}

export interface Mailer {
  /** False with no SMTP server outside demo mode. */
  available: boolean;
  /**
   * Composes and sends while the request goes on, so neither a slow server nor the work for a known
   * address shows in the reply. A failure is logged. `compose` returns null to send nothing.
   */
  sendLater(log: FastifyBaseLogger, compose: () => Promise<Mail | null>): void;
  /** Resolves when all that was begun has been sent or has failed. */
  settled(): Promise<void>;
}

const KEPT_IN_OUTBOX = 200;
const SMTP_TIMEOUT_MS = 10_000;

export function createMailer({ SMTP_URL, MAIL_FROM, DEMO }: Config, db: Database): Mailer {
  const available = Boolean(SMTP_URL) || DEMO;
  const pending = new Set<Promise<unknown>>();
  const deliver = (mail: Mail) =>
    SMTP_URL ? sendBySmtp(SMTP_URL, MAIL_FROM, mail) : keepInOutbox(db, mail);
  return {
    available,
    sendLater(log, compose) {
      if (!available) return;
      const sending = compose()
        .then((mail) => mail && deliver(mail))
        .catch((err: unknown) => log.error({ err }, 'mail was not sent'))
        .finally(() => pending.delete(sending));
      pending.add(sending);
    },
    async settled() {
      await Promise.all(pending);
    },
  };
}

async function sendBySmtp(
  url: string,
  from: string | undefined,
  { to, ...content }: Mail,
): Promise<void> {
  const { createTransport } = await import('nodemailer');
  const timeouts = {
    connectionTimeout: SMTP_TIMEOUT_MS,
    greetingTimeout: SMTP_TIMEOUT_MS,
    socketTimeout: SMTP_TIMEOUT_MS,
  };
  // As an object, the address is not parsed, and so cannot turn into several.
  await createTransport({ url, ...timeouts }).sendMail({
    ...content,
    from,
    to: { name: '', address: to },
  });
}

async function keepInOutbox(db: Database, mail: Mail): Promise<void> {
  await db.query.execute(
    `with oldest as (delete from outbox where id <= (select id from outbox order by id desc offset ${KEPT_IN_OUTBOX - 1} limit 1))
     insert into outbox (id, recipient, subject, text) values (:id, :to, :subject, :text)`,
    { ...mail, id: randomUUIDv7() },
  );
}
