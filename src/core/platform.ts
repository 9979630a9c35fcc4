// What only features such as accounts need of core, beyond index.ts.

export {
  /** The app's settings. */
  type Config,
  /** A setting that is a whole number in a range. */
  integer,
} from '../config.ts';
export {
  /** Throws if the caller has lost the right to this request. */
  checkAccessAgain,
  /** The same, but only if the request has waited. */
  checkAccessIfStale,
  /** A transaction that commits only if its caller still has the right to it. */
  commitIfAllowed,
} from './auth/access.ts';
export {
  /** The hook that says who sent a request. */
  type AuthRequest,
  /** The token in a request's `Authorization`. */
  bearerTokenOf,
  /** Whether the user has signed in within the last ten minutes. */
  hasRecentSignIn,
  /** Answers 403 if not. */
  requireRecentSignIn,
  /** What an API token may do. */
  Scope,
} from './auth/auth-request.ts';
export {
  /** For `ownerRoles`: every member, outsiders too. */
  ANY_ROLE,
  /** Whether a member has one of some roles. */
  hasOwnerRole,
  /** A URL prefix that names an owner whom several users share. */
  type OwnerPrefix,
  /** A user as the owner of their own records. */
  personalOwner,
  /** The roles of the members who are no outsiders. */
  STAFF_ROLES,
  /** The owner that a prefix and a key name, if the user belongs to it. */
  sharedOwner,
  /** The prefix of the user's shared owner, if they have just one. */
  soleSharedPath,
} from './auth/owner.ts';
export {
  /** A user's role on the whole site. */
  Role,
} from './auth/roles.ts';
export {
  /** A session that is not stored yet. */
  newSession,
  /** Gives a browser the JWT of a session. */
  setSessionCookie,
  /** The JWT of a session. */
  signToken,
} from './auth/tokens.ts';
export {
  /** A concurrency limit with a queue. */
  Semaphore,
  /** Rejects when a promise has not settled in time. */
  within,
} from './concurrency.ts';
export {
  /** SQL for the key of the advisory lock that `:name` names. */
  LOCK_KEY,
} from './db/database.ts';
export {
  /** The answer to a database error that is no fault of the code. */
  databaseProblem,
} from './db/failures.ts';
export type {
  /** The values of a query's `:named` parameters. */
  Parameters,
} from './db/named-parameters.ts';
export {
  /** Whether more rows lie in the direction in which a page was read. */
  isFull,
  /** How a query is paged: its order, limit and cursor. */
  type Paging,
  /** The cursor of the page before. */
  previousCursor,
} from './db/paging.ts';
export {
  /** The columns that a DTO is read from. */
  columnsOf,
  /** The column of a field. */
  snakeCase,
} from './db/row-mapper.ts';
export {
  /** The `code` of an error, if it has one. */
  codeOf,
  /** The message of anything that was thrown. */
  messageOf,
  /** Stops the start with one line and no stack. */
  StartError,
} from './errors.ts';
export {
  /** An event: a record was created, updated or deleted. */
  Change,
  /** Hears the events of one owner. */
  type Listener,
} from './events/bus.ts';
export {
  /** The app's features, for code that has no request. */
  featuresOf,
  /** An owner by its id, for code that has no request. */
  ownerById,
  /** Every role on the whole site. */
  rolesOf,
} from './feature.ts';
export {
  /** One spelling for each email address. */
  canonicalEmail,
} from './fields.ts';
export {
  /** The name of a button that shows its form again, unsaved. */
  REDISPLAY,
} from './forms/body.ts';
export {
  /** Whether an edit form has sent a field as it was shown. */
  isUntouched,
} from './forms/edits.ts';
export {
  /** Shows a refused form with what was typed. */
  showFormAgain,
} from './forms/show.ts';
export {
  /** Thrown to end the work of a caller who has hung up. */
  callerLeft,
  /** Throws if the caller has hung up. */
  requireCaller,
  /** Calls a function once a reply has been sent, or its caller has left. */
  whenOver,
} from './http/caller.ts';
export {
  /** Removes one. */
  clearCookie,
  /** Reads one of the app's cookies. */
  readCookie,
  /** Sets one, with safe attributes. */
  writeCookie,
} from './http/cookies.ts';
export {
  /** Streams any bytes, for as long as the caller may have them. */
  streamed,
} from './http/download.ts';
export {
  /** A route with all that is worked out at the start. */
  type Endpoint,
  /** A path with values in place of its parameters. */
  fillPath,
  /** A schema as OpenAPI and MCP have it. */
  type JsonSchema,
  /** That of a Zod schema. */
  jsonSchemaOf,
} from './http/endpoint.ts';
export {
  /** Whether an `If-Match` or `If-None-Match` names an ETag. */
  listsEtag,
} from './http/etag.ts';
export {
  /** The link to a path, with the app's and the owner's prefixes. */
  linkTo,
} from './http/links.ts';
export {
  /** The media type of JSON. */
  JSON_TYPE,
} from './http/negotiation.ts';
export {
  /** What is wrong with one field. */
  type Fault,
  /** The 503 for a queue that all callers share, and that is full. */
  overloaded,
  /** The 429 for a caller whose own queue is full. */
  tooMuchAtOnce,
  /** The 503 for a store that does not answer. */
  unavailable,
} from './http/problem.ts';
export {
  /** An error as JSON has it. */
  ProblemBody,
  /** That of a Problem, in a language. */
  problemBody,
  /** Gives a reply the status and headers of a Problem. */
  setProblemHeaders,
  /** An error as one line. */
  summaryOf,
} from './http/problem-body.ts';
export {
  /** Runs the database's part of an upload that says `lane: 'bulk'`. */
  asBulkWork,
  /** Runs a request's work under a semaphore, and checks its access after any wait. */
  inQueue,
} from './http/queues.ts';
export type {
  /** A value, or a promise of one. */
  Awaitable,
} from './http/route.ts';
export {
  /** The size of the largest upload. */
  MAX_UPLOAD_BYTES,
  /** A temporary file that nothing leaves behind. */
  openScratchFile,
  /** Hands an upload over chunk by chunk. */
  receiveUpload,
} from './http/upload.ts';
export {
  /** Whether a method only reads. */
  isSafeMethod,
  /** A path on this site, or else the home page. */
  localPath,
  /** A request's decoded path. */
  pathOf,
} from './http/urls.ts';
export {
  /** Whether a key has a translation. */
  hasText,
  /** A name in code as a label. */
  humanize,
  /** Gives the translation of a key. */
  type Translate,
  /** The values that a translation is filled in with. */
  type Values,
} from './i18n.ts';
export type {
  /** What `job` returns. */
  Job,
} from './jobs/job.ts';
export {
  /** One of them. */
  findJob,
  /** The query of a list of those. */
  JobQuery,
  /** A job as an administrator sees it. */
  JobRecord,
  /** One page of them. */
  listJobs,
  /** Gives a job another attempt. */
  retryJob,
  /** How many are in each state. */
  tallyJobs,
} from './jobs/records.ts';
export type {
  /** A mail's recipient, subject and text. */
  Mail,
} from './mail.ts';
export {
  /** Whether a host means this machine. */
  isLoopback,
} from './network.ts';
export {
  /** The template helpers, for code that prints as a page does. */
  helpers,
  /** Any value of a form or a record, for a person to read. */
  plainText,
} from './pages/helpers.ts';
export {
  /** Whether the user may open a page, for a link to it. */
  mayOpen,
} from './pages/models.ts';
export {
  /** A message for the next page, without a redirect. */
  setFlash,
} from './pages/page.ts';
export {
  /** The name in package.json. */
  PROJECT_NAME,
  /** The version in package.json. */
  PROJECT_VERSION,
  /** A path in the project's folder. */
  projectPath,
} from './project.ts';
export {
  /** Begins a rate limit's count anew. */
  forgetAttempts,
  /** Counts only the failed attempts against a rate limit. */
  limitFailures,
} from './rate-limit.ts';
export {
  /** A secret in a file, generated on first use. */
  keptSecret,
  /** Encrypts a text for storing. */
  seal,
  /** Decrypts it, or gives null. */
  unseal,
} from './secrets.ts';
export {
  /** The collection under which the end of a session is announced. */
  SESSIONS,
  /** A signed-in browser or client, which can be revoked. */
  Session,
} from './sessions/session.ts';
export {
  /** When the clocks of a zone show a time. */
  instantAt,
  /** What the clocks of a zone show at a time. */
  localTime,
} from './time-zones.ts';
