import { z } from 'zod';
import type { PublicContext } from '../../core/index.ts';
import { job, type Limit, networkOf, spendAttempt } from '../../core/index.ts';
import { readCookie, seal, unseal, writeCookie } from '../../core/platform.ts';
import { hashOfSecret, newSecret } from '../accounts/index.ts';

// One secret for a browser, and one row for each of its tabs.
const COOKIE = 'oidc';
const LIFE_MS = 10 * 60_000;

// A step stores a row or calls the provider. A sign-in takes two, and an office shares an address.
const STEPS: Limit = { name: 'oidc-address', attempts: 600, minutes: 10 };

const Goal = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('enter'), next: z.string(), invitation: z.string().optional() }),
  z.object({ kind: z.literal('confirm'), next: z.string(), userId: z.string() }),
  z.object({ kind: z.literal('link'), userId: z.string(), sessionId: z.string().optional() }),
]);
export type Goal = z.output<typeof Goal>;

/** One trip to the provider and back. */
const Flow = z.object({
  goal: Goal,
  state: z.string(),
  nonce: z.string(),
  verifier: z.string(),
  begunAt: z.number(),
});
export type Flow = z.output<typeof Flow>;

export function newFlow(goal: Goal): Flow {
  const secrets = { state: newSecret(), nonce: newSecret(), verifier: newSecret() };
  return { ...secrets, goal, begunAt: Date.now() };
}

export function spendStep(context: PublicContext): Promise<unknown> {
  return spendAttempt(context, STEPS, networkOf(context.request));
}

/** Sealed, as its goal may hold an invitation's token. */
export async function keepFlow({ db, request, reply }: PublicContext, flow: Flow): Promise<void> {
  const browser = readCookie(request, COOKIE) || newSecret();
  const expiresAt = new Date(Date.now() + LIFE_MS);
  const sealed = seal(browser, flow.state, JSON.stringify(flow));
  await db.prisma.oidcFlow.create({
    data: { keyHash: keyOf(browser, flow.state), sealed, expiresAt },
  });
  writeCookie(reply, COOKIE, browser, { expires: expiresAt });
}

/** Uses it up. Null for one that is used, has expired, or was begun by another browser. */
export async function takeFlow(
  { db, request }: PublicContext,
  state: string,
): Promise<Flow | null> {
  const browser = readCookie(request, COOKIE) ?? '';
  const row = await db.query.single(
    z.object({ sealed: z.string() }),
    'delete from oidc_flows where key_hash = :keyHash and expires_at > now() returning sealed',
    { keyHash: keyOf(browser, state) },
  );
  const text = row && unseal(browser, state, row.sealed);
  return text ? Flow.parse(JSON.parse(text)) : null;
}

const keyOf = (browser: string, state: string): string => hashOfSecret(`${browser} ${state}`);

export const cleanUp = job('oidc/clean-up', {
  cron: '41 * * * *',
  async handler({ db }) {
    await db.query.execute('delete from oidc_flows where expires_at < now()', {}, { slow: true });
  },
});
