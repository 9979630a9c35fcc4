import { setImmediate as nextRound } from 'node:timers/promises';
import type { FastifyRequest } from 'fastify';
import { languageOf, notFound, Problem, translatorFor } from '../../core/index.ts';
import {
  type Endpoint,
  fillPath,
  hasOwnerRole,
  linkTo,
  ProblemBody,
  problemBody,
  summaryOf,
} from '../../core/platform.ts';

export type Outcome = { ok: true; text: string } | { ok: false; status: number; message: string };

// A batch is answered in one piece, so all of its results are in memory together.
const MAX_BATCH_BYTES = 1024 * 1024;
const batches = new WeakMap<FastifyRequest, { bytes: number; last: Promise<unknown> }>();

/**
 * Calls a route as the caller, through the whole pipeline: the same access rules and validation.
 * The calls of one batch run one after another.
 */
export function callRoute(
  request: FastifyRequest,
  endpoint: Endpoint,
  input: Record<string, unknown>,
): Promise<Outcome> {
  const batch = batches.get(request) ?? { bytes: 0, last: Promise.resolve() };
  const outcome = batch.last.then(async () => {
    if (batch.bytes > MAX_BATCH_BYTES)
      return refusal(request, new Problem(413, 'mcp.batch_too_large'));
    const answer = await inject(request, endpoint, input);
    batch.bytes += answer.ok ? answer.text.length : 0;
    return answer;
  });
  batches.set(
    request,
    Object.assign(batch, { last: outcome.catch(() => {}).then(() => nextRound()) }),
  );
  return outcome;
}

async function inject(
  request: FastifyRequest,
  endpoint: Endpoint,
  input: Record<string, unknown>,
): Promise<Outcome> {
  const { method, path, parameters } = endpoint;
  const target = fillPath(path, input);
  // A value such as "", ".." or "export" would lead to another route.
  const strays = parameters.some((name) => !/^\w[\w.-]*$/.test(String(input[name] ?? '')));
  if (
    strays ||
    request.server.endpoints.some((each) => each.path === target && each.path !== path)
  ) {
    return refusal(request, notFound());
  }
  const rest = Object.entries(input).filter(([name]) => !parameters.includes(name));
  const query = rest.flatMap(([name, value]) =>
    name === 'fields'
      ? []
      : [value ?? []]
          .flat()
          .map((each): [string, string] => [
            name,
            typeof each === 'string' ? each : JSON.stringify(each),
          ]),
  );
  const reply = await request.server.inject({
    method,
    url: `${linkTo(request, target)}?${new URLSearchParams(endpoint.body ? [] : query)}`,
    headers: {
      authorization: request.headers.authorization,
      'accept-language': languageOf(request),
    },
    remoteAddress: request.ip,
    payload: endpoint.body && Object.fromEntries(rest),
  });
  if (reply.statusCode >= 400) return failure(ProblemBody.parse(reply.json()));
  return { ok: true, text: reply.body || '{"done":true}' };
}

function refusal(request: FastifyRequest, problem: Problem): Outcome {
  return failure(problemBody(problem, translatorFor(languageOf(request))));
}

function failure(problem: ProblemBody): Outcome {
  const message = [`${problem.title} (${problem.code}).`, summaryOf(problem), problem.location];
  return { ok: false, status: problem.status, message: message.filter(Boolean).join(' ') };
}

/** Only what is served for this owner. An outsider is not even told of the rest. */
export function endpointsFor({ server, owner }: FastifyRequest): Endpoint[] {
  if (!owner?.path) return server.endpoints.filter(({ teamOnly }) => !teamOnly);
  return server.endpoints.filter(
    ({ anyOwner, ownerRoles }) => anyOwner && hasOwnerRole(owner, ownerRoles),
  );
}
