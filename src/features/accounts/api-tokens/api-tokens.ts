import { z } from 'zod';
import type { Context, Database } from '../../../core/index.ts';
import { AuthUser, inTransaction, invalidField, ownedRecord, toDto } from '../../../core/index.ts';
import { type AuthRequest, bearerTokenOf, PROJECT_NAME, SESSIONS } from '../../../core/platform.ts';
import { logActivity } from '../activity/activity.ts';
import { ApiToken, type NewApiToken } from '../schema.ts';
import { hashOfSecret, newSecret } from '../secrets.ts';
import { withLockedUser } from '../users/lock.ts';

// Tells it from a JWT, and lets a secret scanner find one that has leaked.
const PREFIX = `${PROJECT_NAME}_pat_`;
const SHAPE = /_pat_[\w-]{43}$/;
const MAX_TOKENS = 100;

const Holder = AuthUser.extend({
  scope: ApiToken.shape.scope,
  tokenId: z.string(),
  isStale: z.boolean(),
});

export const apiToken = ownedRecord('api_tokens', ApiToken);

/** Takes personal API tokens, and leaves every other request to `fallback`. */
export function withApiTokens(fallback: AuthRequest): AuthRequest {
  return async (request, scoped) => {
    const token = bearerTokenOf(request);
    if (!token || token.includes('.') || !SHAPE.test(token)) return fallback(request, scoped);
    const { db, config } = scoped ?? request.server.services;
    const holder = await db.query.single(
      Holder,
      `select users.*, scope, api_tokens.id as token_id,
         last_used_at is null or last_used_at < now() - interval '1 minute' as is_stale
       from api_tokens join users on users.id = owner_id
       where token_hash = :hash and status = 'active' and (:demoMode or not demo)`,
      { hash: hashOfSecret(token), demoMode: config.DEMO },
    );
    if (!holder) return null;
    const { scope, tokenId: id, isStale, ...user } = holder;
    // In a transaction, the write would lock the token against its own revocation.
    if (isStale && !scoped)
      await db.prisma.apiToken.updateMany({ where: { id }, data: { lastUsedAt: new Date() } });
    return { user, via: 'bearer', scope };
  };
}

export function listApiTokens(db: Database, ownerId: string): Promise<ApiToken[]> {
  return db.query.list(
    ApiToken,
    'select * from api_tokens where owner_id = :ownerId order by id desc',
    { ownerId },
  );
}

/** The only time that the token itself is known. */
export function createApiToken(
  context: Context,
  input: NewApiToken,
): Promise<ApiToken & { token: string }> {
  return withLockedUser(context, context.user.id, async (scoped, { id: ownerId }) => {
    const { db } = scoped;
    if ((await db.prisma.apiToken.count({ where: { ownerId } })) >= MAX_TOKENS) {
      throw invalidField(null, 'accounts.tokens.too_many_tokens', { limit: MAX_TOKENS });
    }
    const token = PREFIX + newSecret();
    const created = await db.prisma.apiToken.create({
      data: { ...input, ownerId, tokenHash: hashOfSecret(token) },
    });
    await logActivity(scoped, 'accounts.activity.token_created', ownerId, { detail: input.scope });
    return { ...toDto(ApiToken, created), token };
  });
}

export function revokeApiToken(context: Context, { id, scope }: ApiToken): Promise<void> {
  return inTransaction(context, async (scoped) => {
    await revokeApiTokens(scoped.db, scoped.user.id, id);
    await logActivity(scoped, 'accounts.activity.token_revoked', scoped.user.id, { detail: scope });
  });
}

/** One token, or without an `id` all of them. */
export async function revokeApiTokens(db: Database, ownerId: string, id?: string): Promise<void> {
  await db.prisma.apiToken.deleteMany({ where: { ownerId, id } });
  db.announce({ ownerId, collection: SESSIONS, action: 'deleted' });
}
