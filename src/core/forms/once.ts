// A form that is sent twice does its work once. The second request gets the reply of the first.
import { createHmac, hash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { checkAccessIfStale } from '../auth/access.ts';
import { connectionLimit } from '../db/database.ts';
import { requireCaller } from '../http/caller.ts';
import { Problem } from '../http/problem.ts';
import { seal, unseal } from '../secrets.ts';
import { type FormToken, formTokenOf } from './token.ts';

const KEPT_FOR = '15 minutes';
const PATIENCE_MS = 30_000;
const PURPOSE = 'form reply';
const KEPT_HEADERS = ['location', 'refresh', 'set-cookie', 'content-type', 'cache-control'];

const Row = z.object({ sealed: z.string().nullable() });
const KeptReply = z.object({
  status: z.int(),
  headers: z.record(z.string(), z.union([z.string(), z.array(z.string())])),
  body: z.string(),
});
type KeptReply = z.output<typeof KeptReply>;

/** `secret` is never stored, so the database alone cannot open a reply, which may hold recovery codes. */
type Sending = { key: string; fingerprint: string; secret: string };

const firsts = new WeakMap<FastifyRequest, Sending>();
const repeats = new WeakMap<FastifyRequest, KeptReply>();

function sendingOf(request: FastifyRequest, token: FormToken): Sending {
  const secret = `${token.secret} ${request.originalUrl}`;
  const content = JSON.stringify([request.body, [...(request.uploads ?? [])]]);
  const fingerprint = createHmac('sha256', secret).update(content).digest('base64url');
  return { secret, fingerprint, key: hash('sha256', secret, 'base64url') };
}

/** Runs `work`, unless this very form has been sent before and that did not fail. */
export async function onlyOnce(
  reply: FastifyReply,
  work: () => Promise<FastifyReply>,
): Promise<FastifyReply> {
  const { request, server } = reply;
  const token = formTokenOf(request);
  if (!token) return work();
  const { auth, routeOptions } = request;
  if (auth?.user.id !== token.userId && !routeOptions.config.public)
    throw new Problem(409, 'core.other_user');

  const sending = sendingOf(request, token);
  // A form that was changed is new work, and takes the place of the one before.
  const claim = `insert into kept_forms (key, fingerprint, expires_at)
    values (:key, :fingerprint, now() + interval '${KEPT_FOR}')
    on conflict (key) do update set fingerprint = :fingerprint, sealed = null, expires_at = excluded.expires_at
    where kept_forms.fingerprint <> :fingerprint or kept_forms.expires_at < now()`;
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(50)) {
    await checkAccessIfStale(request);
    if (await server.services.db.query.execute(claim, sending)) {
      firsts.set(request, sending);
      return work();
    }
    const kept = await replyTo(request, sending);
    if (kept) return repeat(reply, kept);
    requireCaller({ reply });
  }
  // Its process may have died before the commit or after it.
  throw new Problem(409, 'core.sent_before');
}

/** For a form whose first request has ended its session. Only a redirect is given to nobody in particular. */
export async function repeatRedirect(reply: FastifyReply, token: FormToken): Promise<boolean> {
  const kept = await replyTo(reply.request, sendingOf(reply.request, token));
  if (kept?.status !== 303) return false;
  repeat(reply, kept);
  return true;
}

async function replyTo({ server }: FastifyRequest, sending: Sending): Promise<KeptReply | null> {
  const sql = `select sealed from kept_forms
    where key = :key and fingerprint = :fingerprint and expires_at > now()`;
  const row = await server.services.db.query.single(Row, sql, sending);
  const json = row?.sealed && unseal(sending.secret, PURPOSE, row.sealed);
  return json ? KeptReply.parse(JSON.parse(json)) : null;
}

function repeat(reply: FastifyReply, kept: KeptReply): FastifyReply {
  repeats.set(reply.request, kept);
  return reply.send();
}

/** Says that a redirect is a refusal, so that the form may be sent again. */
export const refused = new WeakSet<FastifyReply>();

/** The last `onSend` hook of a form's route, which sees the reply with its cookies and its links. */
export async function keepOrRepeatReply(
  request: FastifyRequest,
  reply: FastifyReply,
  payload: unknown,
): Promise<unknown> {
  const kept = repeats.get(request);
  if (kept) {
    reply.code(kept.status).headers(kept.headers);
    return kept.body;
  }
  const sending = firsts.get(request);
  if (!sending) return payload;
  firsts.delete(request);

  const isWhole = payload === undefined || typeof payload === 'string' || Buffer.isBuffer(payload);
  const headers = KEPT_HEADERS.map((name) => [name, reply.getHeader(name)]);
  const json = JSON.stringify({
    status: reply.statusCode,
    headers: Object.fromEntries(headers),
    body: isWhole ? String(payload ?? '') : '',
  });
  const isKept = isWhole && reply.statusCode < 400 && !refused.has(reply);
  const sql = `${isKept ? 'update kept_forms set sealed = :sealed' : 'delete from kept_forms'}
    where key = :key and fingerprint = :fingerprint`;
  const values = { ...sending, sealed: isKept && seal(sending.secret, PURPOSE, json) };
  // The work is done, and its caller must hear so even if this fails.
  await connectionLimit
    .exit(() => request.server.services.db.query.execute(sql, values))
    .catch((err: unknown) => request.log.error({ err }));
  return payload;
}
