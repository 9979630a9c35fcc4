import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { test } from 'node:test';
import { parse } from 'content-disposition';
import * as fc from 'fast-check';
import { assertInvalid } from '../support/app.ts';
import { assertHolds, mustPut, put, startPapers } from './papers.ts';
import { multipart, png } from './samples.ts';

const { newUser, newPaper, visitor } = await startPapers();
const user = await newUser();

test('a file is put, described, replaced and removed', async () => {
  const { path, scan } = await newPaper(user);
  assert.equal((await user.get(scan)).status, 404);
  const { body } = await mustPut(user, `${scan}?name=a.pdf`, 'one', {
    'content-type': 'application/pdf',
  });
  assert.deepEqual(body.scan, { name: 'a.pdf', type: 'application/pdf', size: 3, url: scan });
  assert.deepEqual((await user.get(path)).body, body);
  await assertHolds(user, scan, 'one');

  assert.equal(
    (await user.put(scan, ...(await multipart('two', 'b.txt')))).body.scan.name,
    'b.txt',
  );
  await assertHolds(user, scan, 'two');
  assert.equal((await user.delete(scan)).status, 204);
  assert.deepEqual([(await user.get(path)).body.scan, (await user.get(scan)).status], [null, 404]);
  assert.equal((await user.delete(scan)).status, 204);
});

test('a raw body of any type is kept as it is, and so is an empty one', async () => {
  const { scan } = await newPaper(user);
  for (const type of [
    'application/json',
    'application/x-www-form-urlencoded',
    'text/plain',
    undefined,
  ]) {
    const reply = await user.put(scan, Buffer.from('[ "a=%" ]'), type && { 'content-type': type });
    assert.equal(reply.body.scan.name, 'scan');
    await assertHolds(user, scan, '[ "a=%" ]');
  }
  for (const empty of [[Buffer.alloc(0)], await multipart('', 'empty.txt')]) {
    assert.equal((await user.put(scan, ...empty)).body.scan.size, 0);
    await assertHolds(user, scan, '');
  }
  assert.equal((await user.get(scan, { range: 'bytes=0-' })).status, 416);
  assertInvalid(await user.put(scan, ...(await multipart('', ''))), 'file');
});

test('If-Match takes the ETag of the record or of the file, and each change gives new ones', async () => {
  const { path, scan } = await newPaper(user);
  const first = (await user.get(path)).headers.etag;
  const second = (await mustPut(user, scan, 'one', { 'if-match': first })).headers.etag;
  assert.equal((await user.get(path)).headers.etag, second);
  const ofFile = (await user.get(scan)).headers.etag;
  assert.notEqual((await mustPut(user, scan, 'two', { 'if-match': ofFile })).headers.etag, second);
  for (const stale of [first, second, ofFile]) {
    assert.equal((await put(user, scan, 'new', { 'if-match': stale })).status, 412);
    assert.equal((await user.delete(scan, undefined, { 'if-match': stale })).status, 412);
  }
  await assertHolds(user, scan, 'two');
});

test('ranges, conditions and HEAD', async () => {
  const [{ scan }, bytes] = [await newPaper(user), randomBytes(700_000)];
  await mustPut(user, scan, bytes);
  const { etag } = (await user.get(scan)).headers;
  for (const [range, start, end] of [
    ['0-0', 0, 1],
    ['262143-262144', 262_143, 262_145],
    ['5-', 5, 700_000],
    ['-10', 699_990, 700_000],
    ['-900000', 0, 700_000],
    [`699999-${'9'.repeat(30)}`, 699_999, 700_000],
  ]) {
    const reply = await user.get(scan, { range: `bytes=${range}`, 'if-range': etag });
    assert.deepEqual(
      [reply.status, reply.headers['content-range']],
      [206, `bytes ${start}-${end - 1}/700000`],
    );
    assert.ok(reply.bytes.equals(bytes.subarray(start, end)), range);
  }
  for (const range of ['bytes=700000-', 'bytes=-0']) {
    const { status, headers, body } = await user.get(scan, { range });
    assert.deepEqual(
      [status, headers['content-range'], body.code],
      [416, 'bytes */700000', 'bad_range'],
    );
  }
  for (const headers of [
    ...['bytes=5-1', 'bytes=0-1,5-6', 'lines=1-2', 'bytes=-'].map((range) => ({ range })),
    { range: 'bytes=0-1', 'if-range': '"another"' },
    { range: 'bytes=0-1', 'if-range': `W/${etag}` },
  ]) {
    const { status, bytes } = await user.get(scan, headers);
    assert.deepEqual([status, bytes.length], [200, 700_000]);
  }
  const known = await user.get(scan, { 'if-none-match': `"other", ${etag}` });
  assert.deepEqual([known.status, known.text, known.headers.etag], [304, '', etag]);
  const { text, headers } = await user.send('HEAD', scan);
  assert.deepEqual(
    [text, headers['content-length'], headers['accept-ranges'], headers['cache-control']],
    ['', '700000', 'bytes', 'no-store'],
  );
});

test('a name in any script comes back, and is never a path or a header', async () => {
  const { scan } = await newPaper(user);
  const letters = fc.constantFrom(...'aé中ع😀"\';=%*(), ');
  const names = fc.array(letters, { maxLength: 12 }).map((each) => `ệ${each.join('')}.txt`);
  const property = fc.asyncProperty(names, fc.boolean(), async (name, asForm) => {
    const { body } = await (asForm
      ? user.put(scan, ...(await multipart('x', name)))
      : put(user, `${scan}?name=${encodeURIComponent(name)}`, 'x'));
    const header = (await user.get(scan)).headers['content-disposition'];
    assert.match(header, /^attachment; [ -~]+$/);
    assert.deepEqual([body.scan.name, parse(header).parameters.filename], [name, name]);
  });
  await fc.assert(property, { seed: 21, numRuns: 30 });

  for (const [given, kept] of [
    ['../../etc/a.txt', 'a.txt'],
    ['C:\\Users\\a.txt', 'a.txt'],
    ['..', 'scan'],
    ['a\u202egpj.exe', 'agpj.exe'],
    ['a\r\nSet-Cookie: b', 'a Set-Cookie: b'],
  ]) {
    assert.equal(
      (await put(user, `${scan}?name=${encodeURIComponent(given)}`, 'x')).body.scan.name,
      kept,
    );
  }
  assertInvalid(await put(user, `${scan}?name=${'a'.repeat(256)}`, 'x'), 'name');
  assertInvalid(await user.put(scan, ...(await multipart('x', 'a'.repeat(256)))), 'name');
});

test('only what is a picture by its bytes is inline, and nothing is a page, a script or a style', async () => {
  const { scan } = await newPaper(user);
  const [page, any] = ['<script>alert(1)</script>', 'application/octet-stream'];
  const active = [
    'text/html',
    'image/svg+xml',
    'text/javascript',
    'application/x-javascript',
    'text/css',
    'text/xml',
    'application/vnd.wap.xhtml+xml',
    'image/png',
  ];
  for (const [bytes, declared, kind, type] of [
    [png(), 'text/html', 'inline', 'image/png'],
    [Buffer.from('ffd8ffe0', 'hex'), any, 'inline', 'image/jpeg'],
    ['GIF89a=alert(1)', 'text/javascript', 'inline', 'image/gif'],
    ['RIFF1234WEBPVP8 ', any, 'inline', 'image/webp'],
    ['RIFF1234WAVEfmt ', 'audio/wav', 'attachment', 'audio/wav'],
    [page, 'Text/Plain; charset=utf-7', 'attachment', 'text/plain'],
    ...active.map((each) => [page, each, 'attachment', any]),
  ]) {
    const { body } = await mustPut(user, `${scan}?name=a.png`, bytes, { 'content-type': declared });
    const { headers } = await user.get(scan);
    assert.deepEqual(
      [body.scan.type, headers['content-type'], headers['content-disposition'].split(';')[0]],
      [type, type, kind],
    );
    assert.deepEqual(
      [headers['x-content-type-options'], headers['cache-control']],
      ['nosniff', 'no-store'],
    );
    assert.match(headers['content-security-policy'], /^sandbox; /);
  }
});

test('OpenAPI describes the routes', async () => {
  const {
    put,
    get,
    delete: remove,
  } = (await visitor.get('/openapi.json')).body.paths['/api/papers/{id}/scan'];
  assert.deepEqual(Object.keys(put.requestBody.content), [
    'multipart/form-data',
    'application/octet-stream',
  ]);
  assert.ok([200, 206, 304, 416].every((status) => get.responses[status]));
  assert.ok(put.responses[413] && remove.responses[204]);
});
