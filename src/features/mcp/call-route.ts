import type { FastifyRequest } from 'fastify';
import { type Endpoint, fillPath } from '../../core/http/endpoint.ts';
import { notFound } from '../../core/http/problem.ts';
import { ProblemBody, problemBody, summaryOf } from '../../core/http/problem-body.ts';
import { languageOf, translatorFor } from '../../core/i18n.ts';

export type Outcome =
  { ok: true; result: Record<string, unknown> } | { ok: false; status: number; message: string };

/** Calls a route as the caller, through the whole pipeline: the same access rules and validation. */
export async function callRoute(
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
    return failure(problemBody(notFound(), translatorFor(languageOf(request))));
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
    url: `${target}?${new URLSearchParams(endpoint.body ? [] : query)}`,
    headers: {
      authorization: request.headers.authorization,
      'accept-language': languageOf(request),
    },
    remoteAddress: request.ip,
    payload: endpoint.body && Object.fromEntries(rest),
  });
  if (reply.statusCode >= 400) return failure(ProblemBody.parse(reply.json()));
  return { ok: true, result: reply.body ? reply.json() : { done: true } };
}

function failure(problem: ProblemBody): Outcome {
  const message = [`${problem.title} (${problem.code}).`, summaryOf(problem), problem.location];
  return { ok: false, status: problem.status, message: message.filter(Boolean).join(' ') };
}
