// The demo has published passwords. Where only DEMO=auto switched it on, these keep it local.
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Database } from '../db/database.ts';
import { StartError } from '../errors.ts';
import { isLoopback, isPrivate } from '../network.ts';
import type { Services } from '../services.ts';

const PROXY_HEADER = /^(forwarded|via|x-forwarded-.*|(.*-)?(real|client|connecting)-ip)$/;

const REFUSAL = `This app runs as a demo, and so answers only on localhost, and not through a proxy.
Set DEMO=false to go live, or DEMO=true to publish the demo with its known passwords.
`;

/** Comes before every other hook. */
export function addDemoGuard(app: FastifyInstance): void {
  if (!app.services.config.isDemoImplied) return;
  app.addHook('onRequest', (request, reply, done) => {
    if (!isFromOutside(request)) return done();
    // Plain text, since an error page would need styles that are refused too.
    reply.code(403).type('text/plain; charset=utf-8').send(REFUSAL);
  });
}

function isFromOutside({ headers, hostname, raw, ip }: FastifyRequest): boolean {
  // A bare `proxy_pass` in nginx adds no header and rewrites the host, but speaks HTTP/1.0.
  const isProxied =
    raw.httpVersion === '1.0' || Object.keys(headers).some((name) => PROXY_HEADER.test(name));
  return isProxied || !isLoopback(hostname) || !isPrivate(ip);
}

export async function hasLeftDemo({ query }: Database): Promise<boolean> {
  // `npm run db` also asks a database that is not migrated yet.
  const hasTable = await query.count(`select where to_regclass('demo_ended') is not null`);
  return hasTable > 0 && (await query.count('select from demo_ended')) > 0;
}

/** Forgetting a setting must not turn a database that has served in production into a demo. */
export async function refuseImpliedDemo({ db, config }: Services): Promise<void> {
  if (!config.isDemoImplied || !(await hasLeftDemo(db))) return;
  throw new StartError(
    'This database has served outside the demo. Give it its settings, or DEMO=true to open it to the demo passwords.',
  );
}

/** For an app that has started, since one that is refused must change nothing. */
export async function recordMode({ db, config }: Services): Promise<void> {
  await db.query.execute(
    config.DEMO
      ? 'delete from demo_ended'
      : 'insert into demo_ended default values on conflict do nothing',
  );
}
