import { freePort } from '../scripts/embedded/system.ts';
import { expect, fill, follow, openMailedLink, press, signIn, test } from './support/fixtures.ts';
import { startOwnServer } from './support/own-server.ts';

test.skip(
  ({ viewport, javaScriptEnabled }) => viewport.width < 800 || !javaScriptEnabled,
  'once is enough',
);

let [site, stop] = ['', null];
test.beforeAll(async () => {
  site = `http://127.0.0.1:${await freePort()}/desk`;
  stop = await startOwnServer(site);
});
test.afterAll(() => stop?.());

test('the whole app lives below the path of PUBLIC_URL', async ({ page, context }) => {
  const strays = [];
  page.on('response', (reply) => {
    const isOutside = reply.url().startsWith('http') && !reply.url().startsWith(`${site}/`);
    if (isOutside || reply.status() === 404) strays.push(reply.url());
  });
  async function checkLinks() {
    const paths = await page
      .locator('[href^="/"], [action^="/"], [src^="/"]')
      .evaluateAll((all) =>
        all.map(
          (each) =>
            each.getAttribute('href') ?? each.getAttribute('action') ?? each.getAttribute('src'),
        ),
      );
    expect(paths.filter((path) => !path.startsWith('/desk/'))).toEqual([]);
  }

  await page.goto(`${site}/account/email`);
  await checkLinks();
  await follow(page, 'Forgot your password?');
  await fill(page, { Email: 'john@localhost' });
  await press(page, 'Send the link');
  await openMailedLink(page, 'john@localhost', `${site}/reset-password`);
  await fill(page, { 'New password': 'below a path' });
  await press(page, 'Change password');
  await page.goto(`${site}/account/email`);
  await signIn(page, 'john', 'below a path');
  await expect(page).toHaveURL(`${site}/account/email`);
  expect(new Set((await context.cookies()).map(({ path }) => path))).toEqual(new Set(['/desk']));

  for (const href of await page.locator('nav a').evaluateAll((all) => all.map((a) => a.href))) {
    await page.goto(href);
    await checkLinks();
  }

  // with bookmarks, live
  await test.step('lists follow changes', async () => {
    const homes = [site];
    // with teams
    await test.step('in a team too', async () => {
      const data = { name: 'A', slug: 'below' };
      await expect(await page.request.post(`${site}/api/teams`, { data })).toBeOK();
      homes.push(`${site}/t/below`);
    });
    for (const home of homes) {
      await page.goto(`${home}/bookmarks`);
      const data = { url: 'example.com/live', title: 'Arrived by itself' };
      const created = await page.request.post(`${home}/api/bookmarks`, { data });
      expect(created.headers().location).toContain(`${new URL(home).pathname}/api/bookmarks/`);
      await expect(page.locator('.rows .title').first()).toHaveText(data.title);
      await page.getByRole('searchbox').fill('arrived');
      await expect(page.locator('.rows .title')).toHaveCount(1);
      await checkLinks();
    }
  });

  await page.goto(`${site}/docs`);
  await page.getByText('Whether the process answers').click();
  await page.getByRole('button', { name: 'Try it out' }).click();
  await page.getByRole('button', { name: 'Execute' }).click();
  await expect(page.locator('.live-responses-table')).toContainText('"status": "ok"');
  expect(strays).toEqual([]);

  const textOf = async (path) => (await page.request.get(site + path)).text();
  expect(await textOf('/sitemap.xml')).toContain(`<loc>${site}/login</loc>`);
  expect(JSON.parse(await textOf('/openapi.json')).servers[0].url).toMatch(/\/desk$/);
  expect((await page.request.get(new URL('/login', site).href)).status()).toBe(404);
});
