import type { FastifyReply, FastifyRequest, RouteOptions } from 'fastify';
import type { z } from 'zod';
import type { Config } from '../../config.ts';
import type { Owner, OwnerRoles } from '../auth/owner.ts';
import type { Role } from '../auth/roles.ts';
import type { Database } from '../db/database.ts';
import type { Language, Translate } from '../i18n.ts';
import type { Services } from '../services.ts';
import type { AuthUser } from '../sessions/session.ts';

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
export type Awaitable<T> = T | Promise<T>;

export interface SitemapEntry {
  changefreq?: 'always' | 'hourly' | 'daily' | 'weekly' | 'monthly' | 'yearly' | 'never';
  priority?: number;
  /** For a path with parameters: their values, once for each page, in a stable order. */
  provider?(db: Database): AsyncIterable<Record<string, string>>;
}

/** What the rest of core reads off a route. */
export interface RouteMeta {
  /** Which of `route`, `page` and `shortRoute` made it, and so how it reports errors. */
  kind?: 'api' | 'page' | 'short';
  summary?: string;
  /** Open to visitors. Every other route needs a signed-in user. */
  public?: boolean;
  /** Also served below an owner's prefix. It must go by `owner`, not `user`. */
  anyOwner?: boolean;
  /** Served only there. For a person an API is 404, and a page leads to their shared owner. */
  teamOnly?: boolean;
  /** There, the member needs one of these roles. By default viewers read, and owners and editors write. */
  ownerRoles?: OwnerRoles;
  /** The user needs one of these. */
  roles?: Role[];
  /** Refuses API tokens. */
  signInOnly?: boolean;
  /** The user must have signed in within the last ten minutes. A page sends them to do so again. */
  recentSignIn?: boolean;
  /** The user must have confirmed their email address. */
  verified?: boolean;
  /** Resolvers and handler share a transaction, which commits before the reply is sent. */
  transactional?: boolean;
  /** `bulk` for work that may take minutes, which queues by itself. `none` is free of concurrency limits. */
  lane?: 'bulk' | 'none';
  /** A page that is only a form for a change. Whoever may not write is refused, as they are for the change. */
  needsWrite?: boolean;
  /** The template to show again, with its errors and what was typed, when input is refused. */
  form?: string;
  /** How many values its body may hold, if not 20,000. */
  maxValues?: number;
  /** Signs a browser in, so it gets the CSRF check even without a cookie. */
  setsCookie?: boolean;
  /** The body is left unread, for `receiveUpload`. */
  upload?: boolean;
  /** How large a file of such a page's form may be, if not 50 MB. */
  maxUploadBytes?(services: Pick<Services, 'config'>): number;
  /** `request.rawBody` has the body's bytes, of any type, as a signature is checked against them. */
  rawBody?: boolean;
  /** The files that it answers with: their extensions, as for `download`, or their media types. */
  downloads?: string[];
  /** Those files have an ETag, and can be asked for in part. */
  ranges?: boolean;
  staticFile?: boolean;
  /** Changes nothing although its method is unsafe, so a `read` token or a viewer may call it. */
  readOnly?: boolean;
  /** The fields that it answers with, as in `(id, name)`. `?fields=` can only narrow them. */
  projection?: string;
  /** Error statuses for OpenAPI, beyond those that follow from the rest of the definition. */
  errors?: number[];
  /** It answers with server-sent events like this one. */
  stream?: string;
  /** Left out of OpenAPI, as every page is. */
  undocumented?: boolean;
  /** Lists a public page in the sitemap. */
  sitemap?: SitemapEntry;
  /** The name of the MCP tool that calls it. */
  tool?: string;
  /**
   * The MCP resource that it serves. Each `{variable}` of the URI is a parameter of the route.
   * `complete` names for a variable the route that suggests values: `?q=` to `{items: [{name}]}`.
   */
  resource?: { uri: string; complete?: Record<string, string> };
}

declare module 'fastify' {
  interface FastifyContextConfig extends RouteMeta {}
}

export interface Context<User = AuthUser> extends Services {
  request: FastifyRequest;
  reply: FastifyReply;
  user: User;
  /** Whose records the request is about. */
  owner: User extends null ? null : Owner;
  params: Record<string, string>;
  t: Translate;
}
/** Who acts, and on whose records. A request's context is one, and a job can make one. */
export interface Actor extends Services {
  user: (Pick<AuthUser, 'id'> & Partial<AuthUser>) | null;
  owner: Owner;
  t: Translate;
  /** A request has its language and its zone. Any other actor may name them. */
  request?: FastifyRequest;
  language?: Language;
  timeZone?: string;
}

export type PublicContext = Context<AuthUser | null>;

/** Turns a request into a value for the handler. Null answers 404. */
export type Resolver<T, User = AuthUser> = (context: Context<User>) => Awaitable<T | null>;

/** A reply other than JSON, such as `view()` or `redirect()`. It runs after the commit. */
export type Responder = (context: PublicContext) => Awaitable<FastifyReply>;

type UserOf<Public> = Public extends true ? AuthUser | null : AuthUser;

type Input<Public, Query, Body, Resolved> = Context<UserOf<Public>> & {
  query: Query;
  body: Body;
} & Resolved;

export interface Spec<Public extends boolean, Query, Body, Resolved, Result> extends RouteMeta {
  public?: Public;
  query?: z.ZodType<Query>;
  body?: z.ZodType<Body> | ((config: Config) => z.ZodType<Body>);
  resolve?: { [Name in keyof Resolved]: Resolver<Resolved[Name], UserOf<Public>> };
  /** The reply holds only what this schema lists. Without one, the status is 204. */
  response?: z.ZodType<Result>;
  status?: 201 | 202;
  /** For `Accept: application/json`, this page answers as the route `/api` + its path does. */
  json?: boolean;
  /** More answers of such a page, by media type. */
  formats?: Record<
    string,
    (context: Input<Public, Query, Body, Resolved>) => string | Promise<string>
  >;
  /** Fastify's own options, for a hook or a plugin that this route needs. */
  fastify?: Partial<RouteOptions>;
  handler(context: Input<Public, Query, Body, Resolved>): Awaitable<NoInfer<Result> | Responder>;
}

export interface Route extends Omit<Spec<boolean, unknown, unknown, object, unknown>, 'resolve'> {
  method: Method;
  path: string;
  resolve?: Record<string, Resolver<unknown, AuthUser | null>>;
}

function routeOfKind(kind: RouteMeta['kind']) {
  /** Infers the handler's types from the schemas and resolvers beside it. */
  function define<
    Public extends boolean = false,
    Query = unknown,
    Body = unknown,
    Resolved = object,
    Result = void,
  >(method: Method, path: string, spec: Spec<Public, Query, Body, Resolved, Result>): Route;
  function define(method: Method, path: string, spec: object): object {
    return { ...spec, kind, method, path };
  }
  return define;
}

/** A JSON route. */
export const route = routeOfKind('api');

/** A route for browsers. Its handler returns `view()` or `redirect()`. */
export const page = routeOfKind('page');

/** Takes query, form or JSON parameters, and answers `{success, result}` or `{errorMessage}`. */
export const shortRoute = routeOfKind('short');
