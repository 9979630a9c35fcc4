// A form that could not be saved waits here, until its user is back on the page that had it.
import { hash, randomUUID } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { Database } from '../db/database.ts';
import { seal, unseal } from '../secrets.ts';

const PURPOSE = 'form draft';

const Draft = z.object({
  values: z.record(z.string(), z.unknown()),
  /** Why it was refused. Absent where the user only had to sign in. */
  problem: z.object({ code: z.string(), summary: z.string(), action: z.string() }).optional(),
});
export type Draft = z.output<typeof Draft>;

const keyOf = (secret: string, userId: string): string =>
  hash('sha256', `${secret} ${userId}`, 'base64url');

/** Returns `path` with the parameter that gives the draft back, once, and only to that user. */
export async function keepDraft(db: Database, userId: string, path: string, draft: Draft) {
  const secret = randomUUID();
  await db.query.execute(
    `insert into kept_forms (key, sealed, expires_at) values (:key, :sealed, now() + interval '1 day')`,
    { key: keyOf(secret, userId), sealed: seal(secret, PURPOSE, JSON.stringify(draft)) },
  );
  const url = new URL(path, 'http://site.invalid');
  url.searchParams.set('_draft', secret);
  return url.pathname + url.search;
}

export async function takeDraft(request: FastifyRequest): Promise<Draft | null> {
  const { _draft: secret } = Object(request.query);
  if (typeof secret !== 'string' || !request.auth || request.method !== 'GET') return null;
  const row = await request.server.services.db.query.single(
    z.object({ sealed: z.string() }),
    'delete from kept_forms where key = :key and expires_at > now() returning sealed',
    { key: keyOf(secret, request.auth.user.id) },
  );
  const json = row && unseal(secret, PURPOSE, row.sealed);
  return json ? Draft.parse(JSON.parse(json)) : null;
}

export async function pruneForms({ query }: Database): Promise<void> {
  await query.execute('delete from kept_forms where expires_at < now()', {}, { slow: true });
}
