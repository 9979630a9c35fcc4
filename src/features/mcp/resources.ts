import { unescape as decodeLeniently } from 'node:querystring';
import {
  type McpServer,
  ProtocolError,
  ProtocolErrorCode,
  type ReadResourceResult,
  ResourceNotFoundError,
  ResourceTemplate,
} from '@modelcontextprotocol/server';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { JSON_TYPE, PROJECT_NAME } from '../../core/platform.ts';
import { callRoute, endpointsFor } from './call-route.ts';

const Names = z.object({ items: z.array(z.object({ name: z.string() })) });

/** A resource, or with `{variables}` a template, for each route that is marked `resource`. */
export function addResources(server: McpServer, request: FastifyRequest): void {
  for (const endpoint of endpointsFor(request)) {
    if (!endpoint.resource) continue;
    const { uri: name, complete = {} } = endpoint.resource;
    const uri = `${PROJECT_NAME}://${name}`;
    const metadata = { description: endpoint.summary, mimeType: JSON_TYPE };

    async function read({ href }: URL, variables: object = {}): Promise<ReadResourceResult> {
      const input = Object.entries(variables).map(([key, value]) => [
        key,
        decodeLeniently(String(value)),
      ]);
      const outcome = await callRoute(request, endpoint, Object.fromEntries(input));
      if (outcome.ok)
        return {
          contents: [{ uri: href, mimeType: JSON_TYPE, text: outcome.text }],
        };
      if (outcome.status === 404) throw new ResourceNotFoundError(href);
      throw new ProtocolError(
        outcome.status < 500 ? ProtocolErrorCode.InvalidParams : ProtocolErrorCode.InternalError,
        outcome.message,
      );
    }

    if (!uri.includes('{')) {
      server.registerResource(name, uri, metadata, (url) => read(url));
      continue;
    }
    const completers = Object.entries(complete).map(([variable, path]) => [
      variable,
      (typed: string) => namesFrom(request, path, typed),
    ]);
    const template = new ResourceTemplate(uri, {
      list: undefined,
      complete: Object.fromEntries(completers),
    });
    server.registerResource(name, template, metadata, read);
  }
}

async function namesFrom(request: FastifyRequest, path: string, typed: string): Promise<string[]> {
  const endpoint = endpointsFor(request).find(
    (each) => each.method === 'GET' && each.path === path,
  );
  const outcome = endpoint && (await callRoute(request, endpoint, { q: typed, limit: 100 }));
  return outcome?.ok ? Names.parse(JSON.parse(outcome.text)).items.map(({ name }) => name) : [];
}
