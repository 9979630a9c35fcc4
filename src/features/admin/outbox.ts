import { z } from 'zod';
import {
  byId,
  NEWEST_FIRST,
  notFound,
  PageQuery,
  page,
  type Route,
  view,
} from '../../core/index.ts';

// A mail's styles stand in it, and nothing else of it may run or load.
const MAIL_POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src 'self' data:";

const KeptMail = z.object({
  id: z.string(),
  html: z.string().nullable(),
  attachments: z.array(z.string()),
  recipient: z.string(),
  subject: z.string(),
  text: z.string(),
  createdAt: z.date(),
});

const mail = byId(({ db }, id) =>
  db.query.single(KeptMail, 'select * from outbox where id = :id', { id }),
);

const mailPreview: Route = page('GET', '/admin/outbox/:id', {
  resolve: { mail },
  handler({ config, reply, mail: { html } }) {
    if (!config.DEMO || !html) throw notFound();
    const headers = { 'content-security-policy': MAIL_POLICY, 'cache-control': 'no-store' };
    return () => reply.type('text/html; charset=utf-8').headers(headers).send(html);
  },
});

const outboxPage: Route = page('GET', '/admin/outbox', {
  query: PageQuery,
  async handler({ db, config, query }) {
    if (!config.DEMO) throw notFound();
    const { items, nextCursor } = await db.query.page(
      KeptMail,
      'select * from outbox',
      {},
      { ...query, ...NEWEST_FIRST },
    );
    const withLinks = items.map((mail) => ({
      ...mail,
      pieces: mail.text.split(/^(https?:\S+)$/m),
    }));
    return view('admin/outbox', { items: withLinks, nextCursor });
  },
});

export const outboxPages: Route[] = [outboxPage, mailPreview];
