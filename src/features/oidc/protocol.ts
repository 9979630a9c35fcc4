import type { IDToken } from 'openid-client';
import type { PublicContext } from '../../core/index.ts';
import { Problem, urlTo } from '../../core/index.ts';
import { type Connection, connect } from './connection.ts';
import { problemOf, unavailable, untrusted } from './failures.ts';
import { type Flow, type Goal, keepFlow, newFlow, spendStep } from './flows.ts';
import { type Profile, profileOf } from './profile.ts';
import type { Provider } from './settings.ts';

export const CALLBACK = '/auth/oidc/callback';

// How far the provider's clock may be from ours. The library allows the same for `exp`.
const SKEW_MS = 30_000;

// How long before its flow a token or a fresh proof may be dated. Some providers set times back.
const BACKDATED_MS = 5 * 60_000 + SKEW_MS;

// As long as a sign-in of our own can last. Any `max_age` obliges the provider to send `auth_time`.
const OLDEST_SECONDS = 30 * 24 * 3600;

const SUBJECT = /^\P{C}{1,255}$/u;

export type OidcContext = PublicContext & { provider: Provider };

/** Whom the provider has vouched for. */
export interface Person {
  issuer: string;
  subject: string;
  provedAt: Date;
  /** Null without a usable address. */
  profile: Profile | null;
}

/** Begins a flow, and returns the provider's URL for the browser. */
export async function begin(context: OidcContext, goal: Goal): Promise<string> {
  await spendStep(context);
  const flow = newFlow(goal);
  const url = await talk(context, async ({ client, config }) =>
    client.buildAuthorizationUrl(config, {
      redirect_uri: urlTo(context, CALLBACK),
      scope: 'openid email profile',
      state: flow.state,
      nonce: flow.nonce,
      code_challenge: await client.calculatePKCECodeChallenge(flow.verifier),
      code_challenge_method: 'S256',
      max_age: String(goal.kind === 'confirm' ? 0 : OLDEST_SECONDS),
      // Some providers ignore `max_age`.
      ...(goal.kind === 'confirm' && { prompt: 'login' }),
    }),
  );
  await keepFlow(context, flow);
  return url.href;
}

/** Trades the callback's code for tokens, checks them, and keeps none. */
export function identify(context: OidcContext, flow: Flow): Promise<Person> {
  const callback = new URL(urlTo(context, CALLBACK));
  callback.search = new URL(context.request.url, callback).search;

  return talk(context, async ({ client, config, withSecret }) => {
    const tokens = await withSecret(() =>
      client.authorizationCodeGrant(config, callback, {
        expectedState: flow.state,
        expectedNonce: flow.nonce,
        pkceCodeVerifier: flow.verifier,
      }),
    );
    const claims = checkClaims(tokens.claims(), context.provider, flow);
    const { userinfo_endpoint, claims_supported } = config.serverMetadata();
    const provedAt = timeOfProof(claims, claims_supported);
    if (flow.goal.kind === 'confirm' && +provedAt < flow.begunAt - BACKDATED_MS)
      throw new Problem(403, 'oidc.not_fresh');

    const info = userinfo_endpoint
      ? await client.fetchUserInfo(config, tokens.access_token, claims.sub)
      : {};
    const { issuer } = context.provider;
    return { issuer, subject: claims.sub, provedAt, profile: profileOf(claims, info) };
  });
}

async function talk<T>(
  { provider }: OidcContext,
  step: (connection: Connection) => Promise<T>,
): Promise<T> {
  const connection = await connect(provider).catch((error) => Promise.reject(unavailable(error)));
  return step(connection).catch((error) => Promise.reject(problemOf(error, connection)));
}

/** What the library leaves open. It has checked the signature, `iss`, `aud`, `exp` and `nonce`. */
function checkClaims(claims: IDToken | undefined, { clientId }: Provider, flow: Flow): IDToken {
  const wrong = (claim: string) => untrusted(new Error(`unexpected ID token "${claim}"`));
  const isAhead = (seconds = 0) => seconds * 1000 > Date.now() + SKEW_MS;
  if (!claims || typeof claims.sub !== 'string' || !SUBJECT.test(claims.sub)) throw wrong('sub');
  if ((claims.azp ?? clientId) !== clientId) throw wrong('azp');
  if (isAhead(claims.iat) || claims.iat * 1000 < flow.begunAt - BACKDATED_MS) throw wrong('iat');
  if (isAhead(claims.auth_time)) throw wrong('auth_time');
  return claims;
}

function timeOfProof({ auth_time }: IDToken, supported: string[] = []): Date {
  if (auth_time !== undefined) return new Date(Math.min(auth_time * 1000, Date.now()));
  // One that could have told was not asked: `max_age` passes through the browser, and can be cut out.
  return supported.includes('auth_time') ? new Date(0) : new Date();
}
