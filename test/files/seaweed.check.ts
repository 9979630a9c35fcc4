import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import dns from 'node:dns';
import { test } from 'node:test';
import { AwsClient } from 'aws4fetch';
import { findOnPath, freePort, waitUntil } from '../../scripts/embedded/system.ts';
import { serve } from '../support/servers.ts';
import { assertHolds, mustPut, put, startPapers } from './papers.ts';
import { MB } from './samples.ts';

const [accessKey, secretKey] = ['KEY', 'a/secret+with=marks'];
const weed = findOnPath('weed');

async function startSeaweed(t) {
  const services = ['master.port', 'volume.port', 'filer.port'];
  const ports = [];
  for (const flag of [...services, ...[...services, 's3.port'].map((each) => `${each}.grpc`)])
    ports.push(`-${flag}=${await freePort()}`);
  const identities = [{ name: 'app', credentials: [{ accessKey, secretKey }], actions: ['Admin'] }];
  const { port } = await serve(t, ({ folder, port, config }) => [
    weed,
    'server',
    '-s3',
    ...['-ip=127.0.0.1', '-ip.bind=127.0.0.1', `-dir=${folder}`, '-master.telemetry=false'],
    ...[
      '-master.volumeSizeLimitMB=64',
      '-volume.max=0',
      '-s3.port.iceberg=0',
      '-s3.domainName=localhost',
    ],
    ...[`-s3.port=${port}`, `-s3.config=${config(JSON.stringify({ identities }))}`, ...ports],
  ]);
  const client = new AwsClient({
    accessKeyId: accessKey,
    secretAccessKey: secretKey,
    service: 's3',
    retries: 0,
  });
  const ask = (method, path = '') =>
    client.fetch(`http://127.0.0.1:${port}/papers${path}`, { method });
  assert.ok(await waitUntil(async () => (await ask('PUT')).ok, 30));
  const keys = async () => (await (await ask('GET')).text()).match(/(?<=<Key>)[^<]+/g) ?? [];
  return { port, ask, keys };
}

test('files go to SeaweedFS and come back', { skip: !weed && 'it needs weed' }, async (t) => {
  const { port, ask, keys } = await startSeaweed(t);
  const urlWith = (secret, query) => `s3://${accessKey}:${secret}@papers?${query}`;
  const inPath = `endpoint=http://127.0.0.1:${port}`;
  // Not every resolver knows that each name below localhost is loopback.
  const { lookup } = dns;
  t.mock.method(dns, 'lookup', (name, ...rest) =>
    lookup(name.replace(/^papers\.localhost$/, '127.0.0.1'), ...rest),
  );

  for (const query of [inPath, `endpoint=http://localhost:${port}&forcePathStyle=false`]) {
    const app = await startPapers({ FILES_URL: urlWith(secretKey, query) });
    const user = await app.newUser();
    const [large, gone] = [await app.newPaper(user), await app.newPaper(user)];
    await mustPut(user, gone.scan, '');
    await ask('DELETE', `/${(await keys())[0]}`);
    const bytes = randomBytes(9 * MB);
    await mustPut(user, large.scan, bytes);
    await assertHolds(user, large.scan, bytes);
    assert.deepEqual((await user.get(large.scan, { range: 'bytes=-5' })).bytes, bytes.subarray(-5));

    await app.run('delete from papers');
    await app.cleanUp();
    assert.deepEqual([await keys(), await app.run('select from stored_files')], [[], []]);
  }

  const wrong = await startPapers({ FILES_URL: urlWith('wrong', inPath) });
  const user = await wrong.newUser();
  assert.equal((await put(user, (await wrong.newPaper(user)).scan, 'bytes')).status, 503);
});
