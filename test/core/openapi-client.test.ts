import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { generateApi } from 'swagger-typescript-api';
import { startApp, urlOf } from '../support/app.ts';
import { scratchFolder } from '../support/stores.ts';

const PROGRAM = `
import { Api } from './client.js';

export async function drive(baseUrl: string): Promise<string[][]> {
  const credentials = { username: 'john', password: 'welcome' };
  const { token } = (await new Api({ baseUrl }).api.postAuthGenerateToken(credentials)).data;
  const { api } = new Api({ baseUrl, baseApiParams: { headers: { authorization: 'Bearer ' + token } } });
  const names = async () => (await api.getTokens()).data.items.map((item) => item.name);

  const created = await api.postTokens({ name: 'generated', scope: 'read' });
  const before = await names();
  await api.deleteTokensById(created.data.id);
  // @ts-expect-error The document knows which scopes there are.
  await api.postTokens({ name: 'x', scope: 'everything' }).catch(() => {});
  return [before, await names()];
}`;

test('a client generated from the document type-checks, and creates, lists and deletes', async () => {
  const { app, visitor } = await startApp();
  const output = scratchFolder();
  const spec = (await visitor.get('/openapi.json')).body;
  await generateApi({ spec, output, fileName: 'client.ts', httpClientType: 'fetch', silent: true });
  writeFileSync(join(output, 'package.json'), '{"type": "module"}');
  writeFileSync(join(output, 'program.ts'), PROGRAM);
  const flags = ['--strict', '--module', 'nodenext', '--lib', 'esnext,dom'];
  await promisify(execFile)('tsc', [...flags, 'program.ts'], { cwd: output }).catch(({ stdout }) =>
    assert.fail(stdout),
  );

  const { drive } = await import(join(output, 'program.js'));
  assert.deepEqual(await drive(await urlOf(app)), [['generated'], []]);
});
