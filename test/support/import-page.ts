import assert from 'node:assert/strict';

/** Sends a file to the import page, as a browser would. */
export async function sendToPage(client, collection, file, fields = {}) {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.set(name, value);
  form.set('file', new File([file], 'records.csv'));
  const encoded = new Response(form);
  const bytes = Buffer.from(await encoded.arrayBuffer());
  return client.post(`/${collection}/import`, bytes, Object.fromEntries(encoded.headers));
}

/** The path of that file's preview, without an owner's prefix. */
export async function previewPage(...given) {
  const { status, headers, text } = await sendToPage(...given);
  assert.equal(status, 303, text);
  return /\/[^/]+\/import\/.*/.exec(headers.location)[0];
}
