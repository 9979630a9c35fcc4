import { setImmediate as nextRound } from 'node:timers/promises';
import {
  INVALID_REQUEST,
  isJSONRPCRequest,
  McpServer,
  type Transport,
} from '@modelcontextprotocol/server';

// The SDK refuses a longer batch, so its items need no look.
const MAX_MESSAGES = 100;

export const REPEATED_ID = {
  jsonrpc: '2.0',
  id: null,
  error: {
    code: INVALID_REQUEST,
    message: 'Bad Request: each request of a batch needs an id of its own',
  },
};

/** The SDK would end its reply at such an id's first answer, and lose the others. */
export function repeatsAnId(body: unknown): boolean {
  if (!Array.isArray(body) || body.length > MAX_MESSAGES) return false;
  const ids = body.filter(isJSONRPCRequest).map(({ id }) => id);
  return new Set(ids).size < ids.length;
}

/** The SDK begins all requests of a batch at once. This lets other callers run between them. */
export class BatchServer extends McpServer {
  override async connect(transport: Transport): Promise<void> {
    await super.connect(transport);
    const deliver = transport.onmessage;
    let last = Promise.resolve();
    transport.onmessage = (message, extra) => {
      // A cancellation goes first and so finds nothing: the reply would wait for ever for a cancelled answer.
      if (!isJSONRPCRequest(message)) return deliver?.(message, extra);
      last = last
        .then(() => nextRound())
        .then(() => deliver?.(message, extra))
        .catch(() => transport.close());
    };
  }
}
