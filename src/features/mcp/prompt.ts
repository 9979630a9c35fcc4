import type { McpServer } from '@modelcontextprotocol/server';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { languageOf, translatorFor } from '../../core/index.ts';
import { endpointsFor } from './call-route.ts';

export function addPrompt(server: McpServer, request: FastifyRequest): void {
  const t = translatorFor(languageOf(request));
  const tools = endpointsFor(request)
    .flatMap(({ method, tool }) => (method === 'GET' && tool) || [])
    .join(', ');
  server.registerPrompt(
    'gather',
    { description: t('mcp.gather'), argsSchema: z.object({ topic: z.string().min(1).max(500) }) },
    ({ topic }) => ({
      messages: [
        { role: 'user', content: { type: 'text', text: t('mcp.gather_prompt', { topic, tools }) } },
      ],
    }),
  );
}
