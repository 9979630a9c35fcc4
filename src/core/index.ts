// What a product's feature needs of core. Features such as accounts also use platform.ts.

export {
  /** Reads a feature's settings from the environment, or stops the start. */
  parseSettings,
} from '../config.ts';
export type {
  /** Whose records a request is about, with the user's role there. */
  Owner,
} from './auth/owner.ts';
export {
  /** Prisma, the query executor, transactions, events and the job queue. */
  type Database,
  /** Makes transactions that ask for one name run one after another. */
  lockUntilCommit,
} from './db/database.ts';
export {
  /** Every row of a query, read page by page. */
  everyRow,
} from './db/executor.ts';
export {
  /** The usual order of a list. */
  NEWEST_FIRST,
  /** The columns that a list is sorted by. */
  type Order,
  /** One page of cursor pagination. */
  type Page,
  /** The query parameters `limit` and `cursor`. */
  PageQuery,
  /** The response schema of a page of items. */
  pageOf,
} from './db/paging.ts';
export {
  /** The DTO of a row that Prisma answered with. */
  toDto,
} from './db/row-mapper.ts';
export {
  /** Fails a job with no further attempt. */
  PermanentError,
} from './errors.ts';
export type {
  /** All that a feature hands to core: routes, jobs, fills and hooks. */
  Feature,
} from './feature.ts';
export {
  /** Reads a form's empty input as null. */
  blankAsNull,
  /** A form's checkbox, which is absent when it is not ticked. */
  checkbox,
  /** A day, as `YYYY-MM-DD`. */
  day,
  /** A decimal number, as a string. */
  decimal,
  /** An email address, in any script. */
  emailAddress,
  /** Reads a number or a boolean from a form's text. */
  fromText,
  /** A time in a reply. */
  instant,
  /** One line of text. */
  line,
  /** A path that a reply turns into a link. */
  link,
  /** A parameter that may be given several times. */
  repeatable,
  /** Several lines of text. */
  text,
  /** The fields `createdAt` and `updatedAt`. */
  timestamps,
  /** An http or https URL. */
  webUrl,
} from './fields.ts';
export {
  /** A form that is filled in from a record. */
  editForm,
  /** Optimistic locking: refuses a change that was made to an older state of the record. */
  requireCurrent,
} from './forms/edits.ts';
export {
  /** The caller's address, for a rate limit. One IPv6 subscriber counts as one. */
  networkOf,
} from './http/caller.ts';
export {
  /** Streams text as a file to save. */
  download,
  /** Streams records as a JSON array. */
  writeJsonArray,
} from './http/download.ts';
export {
  /** The whole URL of a path. */
  urlTo,
} from './http/links.ts';
export {
  /** A 409 that names the field whose value is not unique. */
  alreadyTaken,
  /** A 422 that names several fields. */
  invalid,
  /** A 422 that names one field. */
  invalidField,
  /** The 404. */
  notFound,
  /** An error to show the caller, with its status and the key of its translation. */
  Problem,
} from './http/problem.ts';
export {
  /** Resolves `:id` by a function of your own. */
  byId,
  /** Resolves `:id` to the owner's row of a table, and locks it for a write. */
  ownedRecord,
} from './http/resolvers.ts';
export {
  /** Who acts, and on whose records: a request's context, or one that a job has made. */
  type Actor,
  /** What a handler gets: the services, the request, its user and its owner. */
  type Context,
  /** The same on a public route, where there may be no user. */
  type PublicContext,
  /** Defines a route for browsers. */
  page,
  /** Turns a request into a value for the handler. Null answers 404. */
  type Resolver,
  /** A reply other than JSON, such as a view or a redirect. */
  type Responder,
  /** What `route` and `page` return. */
  type Route,
  /** Defines a JSON route. */
  route,
  /** Defines a route that answers `{success, result}`. */
  shortRoute,
} from './http/route.ts';
export {
  /** Where `?back=` leads. */
  backPath,
} from './http/urls.ts';
export {
  /** Parses a value by a schema, or throws the 422. */
  validate,
} from './http/validation.ts';
export {
  /** One of the app's languages. */
  Language,
  /** The language of a request. */
  languageOf,
  /** The translations of a language, for code that has no request. */
  translatorFor,
} from './i18n.ts';
export {
  /** Defines work outside a request. */
  job,
  /** Defines a job that sends the mail which it returns. */
  mailJob,
} from './jobs/job.ts';
export {
  /** A day or a time, in a language and a zone. */
  formatDate,
} from './pages/dates.ts';
export type {
  /** The values that a template sees. */
  Model,
  /** A step of the model cascade. */
  ModelHandler,
} from './pages/models.ts';
export {
  /** Sends the browser on, with a message to show once. */
  redirect,
  /** Renders a template in its frames, after the model cascade. */
  view,
} from './pages/page.ts';
export type {
  /** A template that a feature puts into another's slot. */
  Fill,
} from './pages/slots.ts';
export {
  /** A rate limit: so many attempts in so many minutes. */
  type Limit,
  /** Counts an attempt against a rate limit, or answers 429. */
  spendAttempt,
} from './rate-limit.ts';
export {
  /** Runs work with all services bound to one transaction. */
  inTransaction,
  /** The database, Redis, sessions, events, jobs, mail and settings. */
  type Services,
} from './services.ts';
export {
  /** What a request knows of its user. */
  AuthUser,
} from './sessions/session.ts';
export {
  /** The day that it is in a zone. */
  dayIn,
  /** The schema of a time zone's IANA name. */
  TimeZone,
  /** The zone of a request: the user's, the owner's, the browser's, or UTC. */
  timeZoneOf,
} from './time-zones.ts';
