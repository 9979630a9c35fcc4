import type { McpServer, StandardSchemaWithJSON } from '@modelcontextprotocol/server';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { Endpoint } from '../../core/platform.ts';
import { type JsonSchema, jsonSchemaOf } from '../../core/platform.ts';
import { callRoute, endpointsFor } from './call-route.ts';

const Arguments = z.record(z.string(), z.unknown());
const DONE = jsonSchemaOf(z.object({ done: z.boolean() }), 'output');
const inputs = new WeakMap<Endpoint, JsonSchema>();

/** A tool for each route that is marked `tool`. */
export function addTools(server: McpServer, request: FastifyRequest): void {
  for (const endpoint of endpointsFor(request)) {
    const { tool, summary, method, shape } = endpoint;
    if (!tool) continue;
    const definition = {
      description: summary,
      inputSchema: describedBy(() => inputs.get(endpoint) ?? keepInput(endpoint)),
      outputSchema: describedBy(() => shape?.schema ?? DONE),
      annotations: {
        readOnlyHint: method === 'GET',
        destructiveHint: method !== 'GET' && method !== 'POST',
        openWorldHint: false,
      },
    };
    server.registerTool(tool, definition, async (input) => {
      const outcome = await callRoute(request, endpoint, input);
      if (!outcome.ok) return { isError: true, content: [{ type: 'text', text: outcome.message }] };
      return {
        structuredContent: JSON.parse(outcome.text),
        content: [{ type: 'text', text: outcome.text }],
      };
    });
  }
}

function keepInput(endpoint: Endpoint): JsonSchema {
  const schema = inputOf(endpoint);
  inputs.set(endpoint, schema);
  return schema;
}

/** The parameters of the path, with the fields of the body or else of the query. */
function inputOf({ parameters, body, query }: Endpoint): JsonSchema {
  const { properties, required = [] } = jsonSchemaOf(body ?? query ?? z.object({}), 'input');
  return {
    type: 'object',
    properties: {
      ...Object.fromEntries(parameters.map((name) => [name, { type: 'string' }])),
      ...properties,
    },
    required: [...parameters, ...required],
  };
}

/** Shows the assistant a schema, and leaves the checking to the route. */
function describedBy(schema: () => JsonSchema): StandardSchemaWithJSON<Record<string, unknown>> {
  return {
    '~standard': { ...Arguments['~standard'], jsonSchema: { input: schema, output: schema } },
  };
}
