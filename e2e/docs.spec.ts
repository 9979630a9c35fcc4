import { expect, test } from './support/fixtures.ts';

test('the API reference works under the CSP, with nothing from another host', async ({
  page,
  baseURL,
  javaScriptEnabled,
}) => {
  test.skip(!javaScriptEnabled, 'the reference is a script');
  const origins = new Set();
  page.on('request', (request) => origins.add(new URL(request.url()).origin));
  await page.goto('/docs');
  await page.getByText('Sign in and get a token').click();
  await page.getByRole('button', { name: 'Try it out' }).click();
  await page.getByRole('button', { name: 'Execute' }).click();
  await expect(page.locator('.live-responses-table')).toContainText('"tokenType": "Bearer"');
  expect([...origins].filter((origin) => origin !== 'null')).toEqual([baseURL]);
  if (process.env.SCREENSHOTS)
    await page.screenshot({
      path: `${process.env.SCREENSHOTS}/${test.info().project.name}/docs.png`,
    });
});
