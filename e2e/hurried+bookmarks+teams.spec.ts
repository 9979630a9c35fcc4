// The app as a hurried person uses it: twice, in two tabs, and after the session has ended.
import { expect, fill, follow, press, signIn, signedIn as test } from './support/fixtures.ts';

const post = async (page, path, data) => (await page.request.post(path, { data })).json();
const listOf = async (page, path) => (await (await page.request.get(path)).json()).items;

/** As a double click does: the reply to the first request never reaches the page. */
async function pressTwice(page, name) {
  await page.route(
    ({ pathname }) => pathname !== '/api/events',
    async (route) => {
      await route.fetch({ maxRedirects: 0 });
      await route.continue();
    },
    { times: 1 },
  );
  await press(page, name);
}

test('a form that is sent twice works once, and a changed one is new work', async ({ page }) => {
  await page.goto('/bookmarks/new');
  await fill(page, { URL: 'example.com/once' });
  await pressTwice(page, 'Save');
  await expect(page.getByRole('status')).toHaveText('Bookmark added.');
  await page.goBack();
  await fill(page, { URL: 'example.com/again' });
  await page.getByRole('button', { name: 'Save' }).dblclick();
  await expect(page.locator('.rows > li')).toHaveCount(2);

  await page.goto('/account/tokens');
  await fill(page, { Name: 'Script' });
  await pressTwice(page, 'Create token');
  await expect(page.locator('.secret')).toBeVisible();
  expect(await listOf(page, '/api/tokens')).toHaveLength(1);
});

test('a button shows that it is busy', async ({ page, javaScriptEnabled }) => {
  test.skip(!javaScriptEnabled);
  await page.goto('/bookmarks/new');
  await page.route('**/bookmarks/new', (route) => route.fulfill({ status: 204 }));
  await fill(page, { URL: 'example.com' });
  await press(page, 'Save');
  await expect(page.locator('main button')).toHaveAttribute('aria-busy', 'true');
});

test('two tabs edit one record', async ({ page, context, checkPage }) => {
  const { id } = await post(page, '/api/bookmarks', { url: 'example.com', tags: ['a'] });
  const [second, third] = [await context.newPage(), await context.newPage()];
  for (const tab of [page, second, third]) await tab.goto(`/bookmarks/${id}/edit`);
  await fill(second, { Note: 'Their note' });
  await press(second, 'Save');
  await fill(third, { Tags: 'a, b' });
  await press(third, 'Save');
  await expect(third.getByText('Their note')).toBeVisible();

  await fill(page, { Note: 'My note' });
  await press(page, 'Save');
  await expect(page.getByLabel('Note')).toBeFocused();
  await expect(page.getByLabel('Note')).toHaveAccessibleDescription(/Their note/);
  await checkPage();
  await press(page, 'Save');
  await expect(page.getByRole('status')).toHaveText('Bookmark saved.');
  expect(await listOf(page, '/api/bookmarks')).toMatchObject([
    { note: 'My note', tags: ['a', 'b'] },
  ]);
});

test('typed work outlives its session and its record', async ({ page, user, checkPage }) => {
  const { id } = await post(page, '/api/bookmarks', { url: 'example.com' });
  await page.goto(`/bookmarks/${id}/edit`);
  await fill(page, { Note: 'An hour of work' });
  await page.request.delete('/api/sessions');
  await press(page, 'Save');
  await signIn(page, user.username, user.password);
  await expect(page.getByLabel('Note')).toHaveValue('An hour of work');
  await checkPage();
  expect(await listOf(page, '/api/bookmarks')).toMatchObject([{ note: '' }]);

  await page.request.delete(`/api/bookmarks/${id}`);
  await press(page, 'Save');
  await expect(page.getByRole('textbox', { name: 'note' })).toHaveValue('An hour of work');
  await checkPage();
});

test('a list has Previous, its actions are near, and tags merge only when asked', async ({
  page,
  checkPage,
  javaScriptEnabled,
}) => {
  for (const n of [1, 2, 3, 4, 5])
    await post(page, '/api/bookmarks', {
      url: `example.com/${n}`,
      title: `N${n}`,
      tags: [`t${n}`],
    });
  await page.goto('/bookmarks?limit=2');
  for (const [link, titles] of [
    ['Next page', ['N3', 'N2']],
    ['Next page', ['N1']],
    ['Previous page', ['N3', 'N2']],
    ['Previous page', ['N5', 'N4']],
  ]) {
    await follow(page, link);
    await expect(page.locator('.rows .title')).toHaveText(titles);
  }
  await expect(page.getByRole('link', { name: 'Previous page' })).toHaveCount(0);

  await page.getByRole('checkbox').first().check();
  for (const key of javaScriptEnabled ? ['Tab', 'Enter'] : ['Shift+Tab'])
    await page.keyboard.press(key);
  await expect(page.locator('.selection :focus')).toHaveCount(1);
  await fill(page, { 'Tags for the selection': 'x'.repeat(201) });
  await press(page, 'Add tags');
  await expect(page.getByRole('alert')).toContainText('at most 200');
  await expect(page.locator('.rows .title')).toHaveText(['N5', 'N4']);
  await checkPage();

  await page.goto('/bookmarks/tags');
  await page.locator('[name="to"]').fill('t2');
  await press(page, 'Rename');
  await checkPage();
  await press(page, 'Merge the two');
  await page.getByLabel('Tag to delete').selectOption('t3');
  await press(page, 'Delete tag');
  await expect(page.locator('.cloud a')).toHaveText(['t2 2', 't4 1', 't5 1']);
});

test("a team's pages keep to the team, and show its time", async ({ page, checkPage }) => {
  const name = 'North Ridge Mountaineering Club, Juniors';
  const { slug } = await post(page, '/api/teams', { name });
  await post(page, `/api/teams/${slug}/invitations`, { email: 'a@example.com', role: 'viewer' });
  const { id, createdAt } = await post(page, `/t/${slug}/api/bookmarks`, { url: 'example.com' });
  await page.goto(`/teams/${slug}`);
  await page.getByLabel('Time zone').selectOption('Asia/Ho_Chi_Minh');
  await press(page, 'Save');
  await checkPage();
  await follow(page, 'Members');
  await expect(page.locator('.current-team')).toContainText(name);
  await expect(page.getByText(/open invitation .* ends/)).toBeVisible();
  await checkPage();
  await follow(page, 'Bookmarks');
  await expect(page).toHaveURL(`/t/${slug}/bookmarks`);
  await page.goto(`/t/${slug}/bookmarks/${id}`);
  await expect(page.locator('time').first()).toContainText(clockIn('Asia/Ho_Chi_Minh', createdAt));
});

const clockIn = (timeZone, time) =>
  new Date(time).toLocaleTimeString('en', { timeZone, timeStyle: 'short' }).replace(/\s/, ' ');

test.describe(() => {
  test.use({ timezoneId: 'Pacific/Auckland', locale: 'vi' });
  test("times are on the browser's clock", async ({ page, javaScriptEnabled, checkPage }) => {
    test.skip(!javaScriptEnabled);
    const { id, createdAt } = await post(page, '/api/bookmarks', { url: 'example.com' });
    await page.goto(`/bookmarks/${id}`);
    const options = { timeZone: 'Pacific/Auckland', timeStyle: 'short' };
    const clock = new Date(createdAt).toLocaleTimeString('vi', options);
    await expect(page.locator('time').first()).toContainText(clock);
    await page.goto('/account');
    await checkPage();
  });
});

test('a change of address that is waiting can be cancelled', async ({ page, user, checkPage }) => {
  await page.goto('/account/email');
  await page.locator('[name="email"]').fill(`new-${user.email}`);
  await page.locator('[name="password"]').fill(user.password);
  await page.keyboard.press('Enter');
  await follow(page, 'Profile');
  await expect(page.getByText(`changes to new-${user.email}`)).toBeVisible();
  await checkPage();
  await press(page, 'Cancel the change');
  await expect(page.getByText('changes to')).toHaveCount(0);
});
