import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { databaseProblem } from '../db/failures.ts';
import { codeOf } from '../errors.ts';
import { refusePage } from '../forms/refusals.ts';
import { contextOf } from '../http/context.ts';
import { linkTo } from '../http/links.ts';
import { HTML, JSON_TYPE, preferredType } from '../http/negotiation.ts';
import { notFound, Problem } from '../http/problem.ts';
import { problemBody, refusals, setProblemHeaders, summaryOf } from '../http/problem-body.ts';
import { isUnder, pathOf } from '../http/urls.ts';
import { protectionsOf } from './headers.ts';
import { logRequest } from './logging.ts';

/** Gets each error that is no fault of the caller's. It may answer in place of the usual reply. */
export type ShowError = (error: unknown, reply: FastifyReply) => FastifyReply | undefined;

export function addErrorReplies(app: FastifyInstance, showError?: ShowError): void {
  app.setErrorHandler(async (error, request, reply) => {
    function report({ details: { cause }, code }: Problem): FastifyReply | undefined {
      if (!cause) return undefined;
      request.log.error({ err: cause }, code);
      return showError?.(cause, reply);
    }
    try {
      const problem = toProblem(error);
      return await (report(problem) ?? sendProblem(problem, request, reply));
    } catch (pageError) {
      // The error page has failed too, and Fastify's own reply would quote why.
      const problem = toProblem(pageError);
      return report(problem) ?? sendProblemJson(problem, request, reply);
    }
  });
}

/** For a path that the router cannot decode, or whose parameter is far too long. No hook runs. */
export function replyToRouterError(
  error: FastifyError,
  request: FastifyRequest,
  reply: FastifyReply,
): void {
  const problem = error.code === 'FST_ERR_BAD_URL' ? new Problem(400, 'core.bad_url') : notFound();
  reply.headers(protectionsOf(request.server.services.config)).header('x-request-id', request.id);
  logRequest(sendProblemJson(problem, request, reply));
}

async function sendProblem(
  problem: Problem,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<FastifyReply> {
  if (!wantsPage(request)) return sendProblemJson(problem, request, reply);
  refusals.set(reply, problem);
  return refusePage(contextOf(request, reply), problem);
}

function sendProblemJson(
  problem: Problem,
  request: FastifyRequest,
  reply: FastifyReply,
): FastifyReply {
  const body = problemBody(problem, contextOf(request, reply).t);
  body.location &&= linkTo(request, body.location);
  setProblemHeaders(reply, problem);
  return request.routeOptions.config?.kind === 'short'
    ? reply
        .type('application/json')
        .send({ success: false, errorMessage: summaryOf(body), ...problem.details.short })
    : reply.type('application/problem+json').send(body);
}

export function wantsPage(request: FastifyRequest): boolean {
  if (isUnder(pathOf(request), '/api')) return false;
  const isPage = request.routeOptions.config.kind === 'page';
  return preferredType(request, isPage ? [HTML, JSON_TYPE] : [JSON_TYPE, HTML]) === HTML;
}

function toProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  const status = error instanceof Error && 'statusCode' in error ? Number(error.statusCode) : 500;
  if (status === 404) return notFound();
  if (status === 412) return new Problem(412, 'core.stale');
  if (status === 413) return new Problem(413, 'core.too_large');
  if (status === 415) return new Problem(415, 'core.unsupported_media_type');
  if (status === 416) return new Problem(416, 'core.bad_range');
  if (codeOf(error) === 'FST_ERR_CTP_INVALID_JSON_BODY') return new Problem(400, 'core.bad_json');
  if (status >= 400 && status < 500) return new Problem(400, 'core.bad_request');
  return databaseProblem(error) ?? new Problem(500, 'core.internal_error', { cause: error });
}
