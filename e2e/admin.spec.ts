import { confirmDelete, expect, fill, follow, press, signIn, test } from './support/fixtures.ts';

test('find, promote, lock and delete a user', async ({ page, newUser, request, checkPage }) => {
  const user = await newUser('Đặng Thu');
  const { token } = await (await request.post('/api/auth/generate-token', { data: user })).json();
  const headers = { authorization: `Bearer ${token}` };
  const statusOfUser = async () => (await request.get('/api/admin/users', { headers })).status();

  await page.goto('/admin');
  await signIn(page, 'admin@localhost', 'admin');
  await expect(page).toHaveURL('/admin/users');
  await checkPage();
  await page.getByRole('searchbox').fill(user.username);
  await page.getByRole('searchbox').press('Enter');
  await expect(page.locator('tbody tr')).toHaveCount(1);
  await follow(page, 'Đặng Thu');

  expect(await statusOfUser()).toBe(403);
  await page.getByLabel('Administrator').check();
  await press(page, 'Save roles');
  await expect(page.getByRole('status')).toHaveText('Roles saved.');
  expect(await statusOfUser()).toBe(200);

  await press(page, 'Lock');
  await expect(page.getByRole('status')).toHaveText('The user is locked.');
  expect(await statusOfUser()).toBe(401);
  await checkPage();
  await press(page, 'Unlock');
  await press(page, 'End sign-ins');
  await expect(page.getByRole('status')).toContainText('signed out everywhere. Their API tokens');

  await confirmDelete(page);
  await expect(page.getByRole('status')).toHaveText('The user has been deleted.');

  await follow(page, 'Add a user');
  await fill(page, { Name: 'Made Here', Email: `made-${user.email}` });
  await checkPage();
  await press(page, 'Add a user');
  await expect(page.getByRole('status')).toContainText('a link is on its way');
  await follow(page, 'Activity');
  await expect(page.locator('.rows li', { hasText: 'Account made' }).first()).toBeVisible();
  await checkPage();

  await follow(page, 'Jobs');
  await page.getByRole('link', { name: /^Done/ }).click();
  await expect(page.locator('.rows .badge').first()).toHaveText('Done');
  await checkPage();
});
