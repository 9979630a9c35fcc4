import type { Field } from '../fields.ts';
import { capital, type Names } from '../names.ts';
import { isCheckbox } from './data.ts';

export function testFiles(names: Names, fields: Field[]): Record<string, string> {
  return {
    [`test/${names.slug}/api.test.ts`]: apiTest(names, fields),
    [`e2e/${names.slug}.spec.ts`]: browserTest(names, fields),
  };
}

function sample(fields: Field[], which: number): string {
  return JSON.stringify(
    Object.fromEntries(fields.map(({ name, samples }) => [name, samples[which]])),
  );
}

function apiTest({ slug, plural }: Names, fields: Field[]): string {
  return `import assert from 'node:assert/strict';
import { test } from 'node:test';
import { allPages, assertInvalid, startApp } from '../support/app.ts';

const { newUser } = await startApp();
const FIRST = ${sample(fields, 0)};
const SECOND = ${sample(fields, 1)};

test('${plural} are created, listed, changed and deleted', async () => {
  const user = await newUser();
  const { status, body, headers } = await user.post('/api/${slug}', FIRST);
  assert.equal(status, 201);
  assert.partialDeepStrictEqual(body, FIRST);
  assert.deepEqual(await allPages(user, '/api/${slug}?limit=1'), [body]);

  const change = () => user.patch(headers.location, SECOND, { 'if-match': headers.etag });
  assert.partialDeepStrictEqual((await change()).body, SECOND);
  assert.equal((await change()).status, 412);
  assert.equal((await user.delete(headers.location)).status, 204);
  assert.equal((await user.get(headers.location)).status, 404);
});

test('${plural} belong to their owner', async () => {
  const [owner, other] = [await newUser(), await newUser()];
  const { location } = (await owner.post('/api/${slug}', FIRST)).headers;
  assert.deepEqual((await other.get('/api/${slug}')).body.items, []);
  for (const method of ['GET', 'PATCH', 'DELETE']) {
    assert.equal((await other.send(method, location)).status, 404);
  }
});

test('a bad value is refused by name', async () => {
  const user = await newUser();
  for (const field of Object.keys(FIRST)) {
    assertInvalid(await user.post('/api/${slug}', { ...FIRST, [field]: {} }), field);
  }
});
`;
}

function browserTest({ slug, singular, plural }: Names, fields: Field[]): string {
  const enter = (which: number) =>
    fields
      .map((field) => {
        const value = field.samples[which];
        const input = `await page.locator('[name="${field.name}"]').last()`;
        if (isCheckbox(field)) return `${input}.setChecked(${value});`;
        return `${input}.${/^(enum|boolean)$/.test(field.type) ? 'selectOption' : 'fill'}('${value}');`;
      })
      .join('\n');
  return `import { confirmDelete, expect, follow, press, signedIn as test } from './support/fixtures.ts';

test('add, edit and delete one ${singular}', async ({ page, checkPage }) => {
  await page.goto('/${slug}');
  await follow(page, 'New ${singular}');
  ${enter(0)}
  await checkPage();
  await press(page, 'Save');
  await expect(page.getByRole('status')).toHaveText('${capital(singular)} added.');
  await checkPage();

  await follow(page, '${capital(plural)}');
  await checkPage();
  await follow(page.locator('.row-links'), 'Edit');
  ${enter(1)}
  await press(page, 'Save');
  await expect(page.getByRole('status')).toHaveText('${capital(singular)} saved.');
  const { items } = await (await page.request.get('/api/${slug}')).json();
  expect(items).toMatchObject([${sample(fields, 1)}]);

  await confirmDelete(page);
  await expect(page.getByText('No ${plural} yet.')).toBeVisible();
});
`;
}
