import assert from 'node:assert/strict';
import { test } from 'node:test';
import { McpServer } from '@modelcontextprotocol/server';
import { startApp } from '../support/app.ts';

const { newUser } = await startApp();

async function sendBatch(messages) {
  const batch = messages.map((message) => ({ jsonrpc: '2.0', ...message }));
  const accept = 'application/json, text/event-stream';
  return (await newUser()).post('/mcp', batch, { accept });
}

async function answeredIds(messages) {
  const { text } = await sendBatch(messages);
  return [...text.matchAll(/^data: (.*)/gm)].map(([, json]) => JSON.parse(json).id);
}

test('other requests have a round between the answers of a batch', async (t) => {
  const rounds = new Set();
  let round = 0;
  let counter = setImmediate(function count() {
    round++;
    counter = setImmediate(count);
  });
  t.after(() => clearImmediate(counter));
  const { connect } = McpServer.prototype;
  t.mock.method(McpServer.prototype, 'connect', function (transport) {
    const send = transport.send.bind(transport);
    transport.send = (...answer) => rounds.add(round) && send(...answer);
    return connect.call(this, transport);
  });

  const ids = Array.from({ length: 100 }, (_, id) => id);
  assert.deepEqual(await answeredIds(ids.map((id) => ({ id, method: 'tools/list' }))), ids);
  assert.equal(rounds.size, 100);
});

test('a batch that cancels one of its own requests still ends', { timeout: 30_000 }, async () => {
  const ids = await answeredIds([
    { id: 1, method: 'tools/list' },
    { method: 'notifications/cancelled', params: { requestId: 1 } },
    { id: 2, method: 'ping' },
  ]);
  assert.deepEqual(ids, [1, 2]);
});

test('a batch that uses an id twice is refused whole', async () => {
  const { status, text } = await sendBatch([
    { id: 1, method: 'ping' },
    { id: 1, method: 'tools/list' },
  ]);
  assert.equal(status, 400);
  assert.deepEqual(JSON.parse(text).error, {
    code: -32600,
    message: 'Bad Request: each request of a batch needs an id of its own',
  });
});
