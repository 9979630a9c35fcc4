import { expect, fill, follow, press, signIn, test } from './support/fixtures.ts';

async function addAuthenticator(page) {
  const cdp = await page.context().newCDPSession(page);
  await cdp.send('WebAuthn.enable');
  const { authenticatorId } = await cdp.send('WebAuthn.addVirtualAuthenticator', {
    options: {
      protocol: 'ctap2',
      transport: 'internal',
      hasResidentKey: true,
      hasUserVerification: true,
      isUserVerified: true,
    },
  });
  return (isUserVerified) =>
    cdp.send('WebAuthn.setUserVerified', { authenticatorId, isUserVerified });
}

test('add a passkey, sign in with it, and remove it', async ({
  page,
  user,
  checkPage,
  javaScriptEnabled,
}) => {
  await page.goto('/account');
  await follow(page, 'Passkeys');
  await checkPage();
  if (new URL(page.url()).hostname === 'localhost') {
    await page.context().clearCookies();
    await page.reload();
  } else await follow(page, 'Use passkeys at localhost');
  await expect(page).toHaveURL(/^http:\/\/localhost:\d+\/login/);
  await expect(page.getByText('Sign in with a passkey')).toBeVisible({
    visible: javaScriptEnabled,
  });
  await signIn(page, user.username, user.password);
  await expect(page.getByText('You have no passkeys yet')).toBeVisible();
  await expect(page.getByText('needs JavaScript')).toBeVisible({ visible: !javaScriptEnabled });
  await checkPage();
  if (!javaScriptEnabled) return;

  const setVerified = await addAuthenticator(page);
  await press(page, 'Add a passkey');
  await expect(page.getByRole('status')).toHaveText('Passkey added.');
  await press(page, 'Add a passkey');
  await expect(page.getByRole('alert')).toContainText('already has a passkey');
  await checkPage();
  await follow(page, 'Rename');
  await fill(page, { 'Name (optional)': 'Work <laptop>' });
  await checkPage();
  await press(page, 'Save');
  await expect(page.locator('.rows .title')).toHaveText('Work <laptop>');

  await page.goto(new URL('/login?again=true&next=/account/tokens', page.url()).href);
  await press(page, 'Sign in with a passkey');
  await expect(page).toHaveURL(/\d\/account\/tokens$/);
  await press(page, 'Sign out');
  await expect(page.getByRole('status')).toHaveText('You are signed out.');
  await page.goto(new URL('/account/passkeys', page.url()).href);
  await page.getByLabel('Remember me').check();
  await press(page, 'Sign in with a passkey');
  await expect(page.locator('.rows')).toContainText('Last used');
  const cookies = await page.context().cookies(page.url());
  expect(cookies.find(({ name }) => name.endsWith('session')).expires).toBeGreaterThan(0);

  await press(page, 'Remove');
  await expect(page.getByRole('status')).toContainText('Passkey removed.');
  await press(page, 'Sign out');
  await press(page, 'Sign in with a passkey');
  await expect(page.getByRole('alert')).toContainText('not known here');
  await checkPage();
  await press(page, 'Tiếng Việt');
  await setVerified(false);
  await press(page, 'Đăng nhập bằng khóa truy cập');
  await expect(page.getByRole('alert')).toContainText('đã bị hủy');
});
