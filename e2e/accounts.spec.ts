import { randomUUID } from 'node:crypto';
import {
  expect,
  fill,
  follow,
  openMailedLink,
  press,
  signedIn,
  signIn,
  test,
} from './support/fixtures.ts';

test('register, sign out, and sign in again', async ({ page, checkPage }) => {
  // A browser would rewrite this domain, or refuse the accent, in an input of the type `email`.
  const email = `zoë-${randomUUID().slice(0, 8)}@bücher.example`;
  await page.goto('/');
  await checkPage();
  await follow(page, 'Create an account');
  await fill(page, { Name: 'Lê <b>An</b>', Email: 'not an address', Password: 'a long password' });
  await press(page, 'Create an account');
  await expect(page.getByLabel('Email')).toHaveAccessibleDescription(/name@example.com/);
  await expect(page.getByLabel('Name', { exact: true })).toHaveValue('Lê <b>An</b>');
  await checkPage();

  await fill(page, { Email: email, Password: 'a long password' });
  await press(page, 'Create an account');
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Hello, Lê <b>An</b>');
  await checkPage();

  await press(page, 'Sign out');
  await page.goto('/account/password');
  await signIn(page, email, 'not it');
  await expect(page.getByRole('alert')).toHaveText('Wrong username or password.');
  await checkPage();
  await page.getByLabel('Remember me').check();
  await signIn(page, email, 'a long password');
  await expect(page).toHaveURL('/account/password');
  await follow(page, 'Email');
  await expect(page.locator('.heading')).toContainText(email);
});

signedIn('change the profile and the language', async ({ page, checkPage }) => {
  await page.goto('/account');
  await checkPage();
  await fill(page, { Name: 'Trần Bình' });
  await page.getByLabel('Language').selectOption('Tiếng Việt');
  await press(page, 'Save');
  await expect(page.getByRole('status')).toHaveText('Đã lưu hồ sơ.');
  await expect(page.locator('html')).toHaveAttribute('lang', 'vi');
  await checkPage();
  await page.reload();
  await expect(page.getByRole('status')).toHaveCount(0);
});

test('revoke a device, change the password, sign out everywhere', async ({
  page,
  user,
  request,
  checkPage,
}) => {
  const { token } = await (await request.post('/api/auth/generate-token', { data: user })).json();
  await page.goto('/account/sessions');
  await expect(page.getByText('signed in on 2 devices')).toBeVisible();
  await checkPage();
  await press(page, 'Revoke');
  await expect(page.getByText('signed in on 1 device.')).toBeVisible();
  const headers = { authorization: `Bearer ${token}` };
  expect((await request.get('/api/sessions', { headers })).status()).toBe(401);

  await follow(page, 'Password');
  await fill(page, { 'Current password': user.password, 'New password': 'another password' });
  await press(page, 'Change password');
  await expect(page.getByRole('status')).toContainText('Password changed');
  await checkPage();

  await follow(page, 'Devices');
  await press(page, 'Sign out everywhere');
  await signIn(page, user.username, 'another password');
  await expect(page).toHaveURL('/');
});

test('download my data, and delete the account', async ({ page, user, checkPage }) => {
  await page.goto('/account/data');
  await checkPage();
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    follow(page, 'Download my data'),
  ]);
  expect(file.suggestedFilename()).toMatch(/-data-.*\.json$/);
  await follow(page, 'Delete account');
  await checkPage();
  await fill(page, { Password: user.password });
  await press(page, 'Delete my account');
  await expect(page.getByRole('status')).toHaveText('Your account has been deleted.');
  await follow(page, 'Sign in');
  await signIn(page, user.username, user.password);
  await expect(page.getByRole('alert')).toBeVisible();
});

signedIn('error pages stand in the frame', async ({ page, checkPage }) => {
  await page.goto('/no/such/page?_debug_links=true');
  await expect(page).toHaveTitle(/^Not found/);
  await expect(page.getByRole('button', { name: 'Sign out' })).toBeVisible();
  await checkPage();
});

signedIn('create an API token, use it, and revoke it', async ({ page, request, checkPage }) => {
  await page.goto('/account/tokens');
  await fill(page, { Name: 'My script' });
  await press(page, 'Create token');
  const headers = { authorization: `Bearer ${await page.locator('.secret').textContent()}` };
  const status = async () => (await request.get('/api/secure/user/info', { headers })).status();
  expect(await status()).toBe(200);
  await checkPage();
  await follow(page, 'API tokens');
  await expect(page.getByText('Last used')).toBeVisible();
  await expect(page.locator('.secret')).toHaveCount(0);
  await press(page, 'Revoke');
  await expect(page.getByRole('status')).toHaveText('Token revoked.');
  expect(await status()).toBe(401);
});

test('reset a forgotten password by mail', async ({ page, newUser, checkPage }) => {
  const { email } = await newUser();
  await page.goto('/login');
  await follow(page, 'Forgot your password?');
  await fill(page, { Email: email });
  await checkPage();
  await press(page, 'Send the link');
  await expect(page.getByRole('status')).toContainText('If an account has that address');

  await openMailedLink(page, email, '/reset-password');
  await checkPage();
  await fill(page, { 'New password': 'remembered now' });
  await press(page, 'Change password');
  await signIn(page, email, 'remembered now');
  await expect(page).toHaveURL('/');
  await openMailedLink(page, email, '/reset-password');
  await expect(page.getByRole('alert')).toContainText('no longer works');
});

test('verify the address, and change it', async ({ page, user, checkPage }) => {
  await page.goto('/account/email');
  await expect(page.getByText('Not verified')).toBeVisible();
  await checkPage();
  await openMailedLink(page, user.email, '/verify-email');
  await checkPage();
  await press(page, 'Confirm');

  await page.goto('/account/email');
  await expect(page.getByText('Verified', { exact: true })).toBeVisible();
  await fill(page, { 'New address': `new-${user.email}`, Password: user.password });
  await press(page, 'Send the link');
  await openMailedLink(page, `new-${user.email}`, '/verify-email');
  await press(page, 'Confirm');
  await page.goto('/account/email');
  await expect(page.locator('.heading')).toContainText(`new-${user.email}`);
});
