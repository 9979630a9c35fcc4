import { expect, follow, importChosen, test } from './support/fixtures.ts';

test("scripts stay in the team's records", async ({ page, user, javaScriptEnabled }) => {
  test.skip(!javaScriptEnabled);
  const { token } = await (
    await page.request.post('/api/auth/generate-token', { data: user })
  ).json();
  const post = (path, data) =>
    page.request.post(path, { data, headers: { authorization: `Bearer ${token}` } });
  const home = `/t/${(await (await post('/api/teams', { name: 'Live' })).json()).slug}`;

  await page.goto(`${home}/bookmarks/import`);
  const file = {
    name: 'a.csv',
    mimeType: 'text/csv',
    buffer: Buffer.from('url\nimported.example'),
  };
  await page.locator('[type=file]').setInputFiles(file);
  await importChosen(page);

  const refreshed = page.waitForResponse((reply) => reply.request().headers()['x-background']);
  await follow(page, 'Bookmarks');
  await refreshed;
  await post(`${home}/api/bookmarks`, { url: 'live.example', tags: ['shared-tag'] });
  await expect(page.locator('#rows li')).toHaveCount(2);
  await page.getByRole('searchbox').fill('imported');
  await expect(page).toHaveURL(`${home}/bookmarks?q=imported`);

  await follow(page, 'New bookmark');
  await page.getByLabel('Tags').fill('sha');
  await expect(page.locator('datalist option')).toHaveAttribute('value', 'shared-tag');
});
