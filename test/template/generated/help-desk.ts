// generate.check.ts copies this to e2e/ of the app that it makes.
import { confirmDelete, expect, fill, follow, press, signIn, test } from './support/fixtures.ts';

test('an editor works a ticket of a team, and a viewer reads it', async ({
  page,
  newUser,
  checkPage,
  javaScriptEnabled,
  request,
}) => {
  const [owner, editor, viewer] = [
    await newUser('Olga'),
    await newUser('Eddy'),
    await newUser('Vera'),
  ];
  async function apiOf({ username, password }) {
    const { token } = await (
      await request.post('/api/auth/generate-token', { data: { username, password } })
    ).json();
    const headers = { authorization: `Bearer ${token}` };
    return async (path, data) => (await request.post(path, { data, headers })).json();
  }
  const post = await apiOf(owner);
  const { slug } = await post('/api/teams', { name: 'Support', slug: owner.username });
  for (const [role, user] of Object.entries({ editor, viewer })) {
    const { url } = await post(`/api/teams/${slug}/invitations`, { email: user.email, role });
    await (await apiOf(user))('/api/invitations/accept', {
      token: new URL(url).searchParams.get('token'),
    });
  }
  const team = `/t/${slug}`;
  const sites = Array.from({ length: 150 }, (_, n) => `Site ${n}`);
  await post(`${team}/api/projects`, { name: 'Printers', tags: ['office'] });
  await post(`${team}/api/projects/import`, Buffer.from(['name', ...sites].join('\n')));

  await page.goto(`${team}/tickets/new`);
  await signIn(page, editor.username, editor.password);
  await fill(page, { Title: 'Paper jam', 'Project: find by name': 'print' });
  if (!javaScriptEnabled) await page.keyboard.press('Enter');
  await expect(page.getByText('1 match for "print"')).toBeVisible();
  await page.getByLabel('Project', { exact: true }).selectOption('Printers');
  await page.getByLabel('Assignee').selectOption('Vera');
  await checkPage();
  await page.getByLabel('Title').press('Enter');
  await fill(page, { Body: 'It is tray 2.' });
  await press(page, 'Add comment');
  await expect(page.getByText('It is tray 2.')).toBeVisible();
  await checkPage();
  const ticket = new URL(page.url()).pathname;
  if (javaScriptEnabled) {
    await fill(page, { Body: 'Half typed' });
    await post(`${team}/api/comments`, { ticketId: ticket.split('/').at(-1), body: 'On my way.' });
    await expect(page.getByText('On my way.')).toBeVisible();
    await expect(page.getByLabel('Body')).toHaveValue('Half typed');
  }

  await follow(page, 'Printers');
  await checkPage();
  await confirmDelete(page);
  await expect(page.getByRole('link', { name: '1 ticket' })).toBeVisible();
  await checkPage();
  await page.goBack();
  await follow(page, 'See all');
  await expect(page.getByRole('link', { name: 'Paper jam' })).toBeVisible();
  await checkPage();
  await page.getByLabel('Status').selectOption('Closed');
  if (!javaScriptEnabled) await press(page, 'Search');
  await expect(page.getByText('Nothing matches.')).toBeVisible();
  await expect(page).toHaveURL(/^[^?]*\/t\/.*projectId=\w.*status=closed/);

  await press(page, 'Sign out');
  await page.goto(ticket);
  await signIn(page, viewer.username, viewer.password);
  await expect(page.getByText('It is tray 2.')).toBeVisible();
  await expect(page.getByRole('main').getByText(/^(Edit|Delete|Add comment)$/)).toHaveCount(0);
  await checkPage();
});
