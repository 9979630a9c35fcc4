import { createMcpHandler, McpServer } from '@modelcontextprotocol/server';
import type { FastifyRequest } from 'fastify';
import type { Responder } from '../../core/index.ts';
import { PROJECT_NAME, PROJECT_VERSION } from '../../core/platform.ts';
import { BatchServer, REPEATED_ID, repeatsAnId } from './batch.ts';
import { addPrompt } from './prompt.ts';
import { addResources } from './resources.ts';
import { addTools } from './tools.ts';

/** A new server for each request, so any instance can take the next one. */
export const answerMcp: Responder = async ({ request, reply, config }) => {
  if (repeatsAnId(request.body)) return reply.code(400).send(REPEATED_ID);
  const headers = Object.entries(request.headers).map(([name, value]): [string, string] => [
    name,
    String(value),
  ]);
  // Without subscriptions no reply stays open, so none outlives its token.
  const handler = createMcpHandler(() => serverFor(request), { maxSubscriptions: 0 });
  const message = new Request(`${config.PUBLIC_URL}/mcp`, { method: 'POST', headers });
  const response = await handler.fetch(message, { parsedBody: request.body });
  const body = Buffer.from(await response.arrayBuffer());
  await handler.close();
  return reply.code(response.status).headers(Object.fromEntries(response.headers)).send(body);
};

function serverFor(request: FastifyRequest): McpServer {
  const fixed = { listChanged: false };
  const capabilities = { tools: fixed, resources: fixed, prompts: fixed };
  const Server = Array.isArray(request.body) ? BatchServer : McpServer;
  const server = new Server({ name: PROJECT_NAME, version: PROJECT_VERSION }, { capabilities });
  addTools(server, request);
  addResources(server, request);
  addPrompt(server, request);
  return server;
}
