import assert from 'node:assert/strict';
import * as fc from 'fast-check';

/** Text made of whatever each format must escape. */
export const awkwardText = (maxLength = 12) =>
  fc
    .array(
      fc.constantFrom(
        ...'aZ1 \t\n",;:\\\'=+-@<>&#|/*é中😀\u00a0\u2028\uFEFF\u0085\u0001',
        '&amp;',
        '\\n',
        ' ::: ',
        '<DT>',
        '=3D',
        'END:VCARD',
        'x'.repeat(15),
      ),
      { maxLength },
    )
    .map((parts) => parts.join(''));

export const upload = (user, collection, file, query = '') =>
  user.post(`/api/${collection}/import${query}`, Buffer.from(file), {
    'content-type': 'application/octet-stream',
  });

/** Oldest first, and without ids or authors. */
export async function recordsOf(user, collection) {
  const { body } = await user.get(`/api/${collection}/export?format=json`);
  return body.map(({ id, createdById, updatedById, ...record }) => record);
}

export const inAnyOrder = (records) => records.map((record) => JSON.stringify(record)).sort();

export function importerOf(newUser, collection) {
  return async (file, query) => {
    const user = await newUser();
    const reply = await upload(user, collection, file, query);
    assert.equal(reply.status, 200, reply.text);
    return { ...reply.body, user, records: await recordsOf(user, collection) };
  };
}

/** Whatever `records` generates comes back the same from each format, and only once. */
export async function assertRoundTrips(newUser, collection, formats, records, inspect = () => {}) {
  const importFile = importerOf(newUser, collection);
  const property = fc.asyncProperty(
    fc.array(records, { minLength: 1, maxLength: 12, size: 'max' }),
    async (given) => {
      const user = await newUser();
      for (const record of given) await user.post(`/api/${collection}`, record);
      const stored = await recordsOf(user, collection);
      fc.pre(stored.length > 0);
      for (const format of formats) {
        const file = await user.get(`/api/${collection}/export?format=${format}`);
        inspect(format, file.text, stored);
        const { records, skipped, warnings } = await importFile(file.bytes);
        assert.deepEqual([skipped, warnings], [[], []], format);
        assert.deepEqual(inAnyOrder(records), inAnyOrder(stored), format);
        assert.equal((await upload(user, collection, file.bytes)).body.imported, 0, format);
      }
    },
  );
  await fc.assert(property, { seed: 7, numRuns: 12, endOnFailure: true });
}

/** The same text as other programs save it. It must fit windows-1252. */
export function savedAnew(text) {
  const utf16 = Buffer.from(`\uFEFF${text}`, 'utf16le');
  return {
    'byte-order mark': `\uFEFF${text}`,
    'UTF-16LE': utf16,
    'UTF-16BE': Buffer.from(utf16).swap16(),
    'UTF-16 without a mark': utf16.subarray(2),
    'windows-1252': Buffer.from(text.replaceAll('€', '\x80'), 'latin1'),
    CRLF: text.replaceAll('\n', '\r\n'),
    CR: text.replaceAll('\n', '\r'),
    'CR CR LF': text.replaceAll('\n', '\r\r\n'),
  };
}
