import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { languageOf, translatorFor } from '../i18n.ts';
import type { PublicContext } from './route.ts';

const Params = z.record(z.string(), z.string()).catch({});

export function contextOf(request: FastifyRequest, reply: FastifyReply): PublicContext {
  return {
    ...request.server.services,
    request,
    reply,
    user: request.auth?.user ?? null,
    owner: request.owner ?? null,
    params: Params.parse(request.params),
    t: translatorFor(languageOf(request)),
  };
}
