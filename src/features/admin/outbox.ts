import { z } from 'zod';
import { NEWEST_FIRST, notFound, PageQuery, page, type Route, view } from '../../core/index.ts';

const KeptMail = z.object({
  recipient: z.string(),
  subject: z.string(),
  text: z.string(),
  createdAt: z.date(),
});

export const outboxPage: Route = page('GET', '/admin/outbox', {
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
