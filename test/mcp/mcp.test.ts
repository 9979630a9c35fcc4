import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { features } from '../../src/app.ts';
import { PROJECT_NAME } from '../../src/core/project.ts';
import { startApp, urlOf } from '../support/app.ts';
import { sampleFeature } from '../support/sample-feature.ts';

const { app, visitor, newUser, browser } = await startApp(
  {},
  { features: [...features, sampleFeature] },
);
const url = await urlOf(app);

async function assistantOf(user, scope = 'write', options = {}) {
  const { token } = (await user.post('/api/tokens', { name: 'assistant', scope })).body;
  const client = new Client({ name: 'test', version: '1' }, options);
  const requestInit = { headers: { authorization: `Bearer ${token}` } };
  await client.connect(new StreamableHTTPClientTransport(new URL('/mcp', url), { requestInit }));
  after(() => client.close());
  await client.listTools();
  return Object.assign(client, {
    call: (name, input = {}) => client.callTool({ name, arguments: input }),
    read: async (path) =>
      JSON.parse(
        (await client.readResource({ uri: `${PROJECT_NAME}://${path}` })).contents[0].text,
      ),
  });
}
const errorOf = ({ isError, content }) => isError && content[0].text;

for (const mode of ['legacy', 'auto']) {
  test(`a route marked as a tool keeps its schemas, validation and access (${mode} protocol)`, async () => {
    const user = await newUser();
    const options = { versionNegotiation: { mode } };
    const [writer, reader] = [
      await assistantOf(user, 'write', options),
      await assistantOf(user, 'read', options),
    ];
    const { tools } = await writer.listTools();
    assert.equal(
      tools.length,
      app.endpoints.filter(({ tool, teamOnly }) => tool && !teamOnly).length,
    );
    assert.partialDeepStrictEqual(
      tools.find(({ name }) => name === 'announce'),
      {
        inputSchema: { required: ['id'], properties: { times: { type: 'integer' } } },
        outputSchema: { required: ['owner'] },
      },
    );
    assert.deepEqual((await writer.call('announce', { id: 'a' })).structuredContent, {
      owner: user.id,
    });
    assert.match(errorOf(await writer.call('announce', { id: 'a', times: 'x' })), /times: /);
    assert.match(errorOf(await writer.call('announce', { id: '../tokens' })), /not_found/);
    assert.match(errorOf(await reader.call('announce', { id: 'a' })), /read_only_token/);
    const { messages } = await reader.getPrompt({ name: 'gather', arguments: { topic: 'maps' } });
    assert.match(messages[0].content.text, /topic: maps/);
  });
}

test('only a bearer token gets in, and bad messages get protocol errors', async () => {
  const user = await newUser();
  const accept = 'application/json, text/event-stream';
  const ping = { jsonrpc: '2.0', id: 1, method: 'ping' };
  for (const client of [visitor, await browser(user.username)]) {
    assert.equal((await client.post('/mcp', ping, { accept })).status, 401);
  }
  const reply = await user.post('/mcp', ping, { accept });
  assert.deepEqual([reply.status, reply.headers['mcp-session-id']], [200, undefined]);
  assert.equal(
    (await user.post('/mcp', ping, { accept, origin: 'https://other.example' })).status,
    403,
  );
  assert.equal((await user.get('/mcp')).status, 405);
  for (const body of [
    undefined,
    {},
    [],
    { ...ping, method: 'nothing' },
    { ...ping, method: 'tools/call', params: 5 },
  ]) {
    const { status, text } = await user.post('/mcp', body, { accept });
    assert.ok(status < 500 && /"error"/.test(text), text);
  }
});

const RECORDS = [];
// with bookmarks
RECORDS.push([
  'bookmark',
  { url: 'https://example.com', tags: ['c++ / 日本'] },
  { title: 'Zebra' },
]);
// with contacts
RECORDS.push(['contact', { firstName: 'An', tags: ['c++ / 日本'] }, { lastName: 'Zebra' }]);

for (const [one, input, change] of RECORDS) {
  test(`an assistant manages and reads ${one}s, and only its user's`, async () => {
    const [mine, other] = [await assistantOf(await newUser()), await assistantOf(await newUser())];
    const { id } = (await mine.call(`add_${one}`, input)).structuredContent;
    assert.partialDeepStrictEqual(
      (await mine.call(`change_${one}`, { id, ...change })).structuredContent,
      { ...input, ...change },
    );
    const found = async (client) =>
      (await client.call(`search_${one}s`, { q: 'zeb', tag: input.tags, limit: 5 }))
        .structuredContent.items.length;
    assert.deepEqual([await found(mine), await found(other)], [1, 0]);
    for (const verb of ['get', 'change', 'delete'])
      assert.match(errorOf(await other.call(`${verb}_${one}`, { id })), /not_found/);
    assert.match(errorOf(await mine.call(`get_${one}`, { id: 'export' })), /not_found/);

    assert.equal((await mine.read(`${one}s/${id}`)).id, id);
    await assert.rejects(other.read(`${one}s/${id}`), /not found/i);
    assert.equal(
      (await mine.read(`${one}s/tagged/${encodeURIComponent(input.tags[0])}`)).items[0].id,
      id,
    );
    assert.ok((await mine.listResources()).resources.some(({ name }) => name === `${one}s/tags`));
    assert.equal((await mine.read(`${one}s/tags`)).items[0].count, 1);
    const ref = { type: 'ref/resource', uri: `${PROJECT_NAME}://${one}s/tagged/{tag}` };
    const completions = async (client) =>
      (await client.complete({ ref, argument: { name: 'tag', value: 'C+' } })).completion.values;
    assert.deepEqual([await completions(mine), await completions(other)], [input.tags, []]);

    assert.deepEqual((await mine.call(`delete_${one}`, { id })).structuredContent, {
      done: true,
    });
    assert.equal(await found(mine), 0);
  });
}

// with bookmarks
test('a batch stops calling when its answers fill 1 MB', async () => {
  const user = await newUser();
  const { id } = (
    await user.post('/api/bookmarks', { url: 'a.example', note: 'n'.repeat(100_000) })
  ).body;
  const params = { name: 'get_bookmark', arguments: { id } };
  const batch = Array.from({ length: 30 }, (_, id) => ({
    jsonrpc: '2.0',
    id,
    method: 'tools/call',
    params,
  }));
  const { text } = await user.post('/mcp', batch, {
    accept: 'application/json, text/event-stream',
  });
  assert.deepEqual(
    [text.match(/structuredContent/g).length, text.match(/batch_too_large/g).length],
    [11, 19],
  );
});
