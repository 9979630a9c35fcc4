import {
  expect,
  fill,
  follow,
  openMailedLink,
  press,
  signedIn,
  signIn,
} from './support/fixtures.ts';

signedIn('a term at the school', async ({ page, user, newUser, checkPage }) => {
  signedIn.slow();
  const post = async (path, data) => (await page.request.post(path, { data })).json();
  const team = await post('/api/teams', { name: 'Reed and Bow' });
  const home = `/t/${team.slug}`;
  const main = page.getByRole('main');
  const choose = async (values) => {
    for (const [name, label] of Object.entries(values))
      await page.getByRole('combobox', { name, exact: true }).selectOption({ label });
  };
  async function become({ username, password }) {
    await page.context().clearCookies();
    await page.goto('/login');
    await signIn(page, username, password);
  }
  async function add(name, typed, chosen = {}) {
    await page.goto(`${home}/${name}/new`);
    await fill(page, typed);
    await choose(chosen);
    await press(page, 'Save');
  }

  const [ida, bookkeeper] = [await newUser('Ida Marsh'), await newUser('Bo Keeper')];
  for (const [member, role] of [
    [ida, 'student'],
    [bookkeeper, 'bookkeeper'],
  ]) {
    const { url } = await post(`/api/teams/${team.slug}/invitations`, {
      email: member.email,
      role,
      mail: false,
    });
    await become(member);
    await post('/api/invitations/accept', { token: new URL(url).searchParams.get('token') });
    await become(user);
  }

  await page.goto(`${home}/enquiries`);
  await follow(page, 'The form for visitors, to link from your website');
  await page.context().clearCookies();
  await page.reload();
  await fill(page, {
    Name: 'Tomas Reyl',
    Email: 'tomas@example.com',
    Message: 'Do you teach cello?',
  });
  await checkPage();
  await press(page, 'Send');
  await expect(page.getByText('Thank you.')).toBeVisible();
  await become(user);
  await page.goto(`${home}/enquiries`);
  await expect(main).toContainText('Tomas Reyl');

  await add(
    'students',
    { Name: 'Ida Marsh', 'Email (optional)': ida.email },
    { 'Signs in as (optional)': 'Ida Marsh' },
  );
  await add('students', { Name: 'Tomas Reyl' });
  await add('teachers', { Name: 'Vera Lindqvist' });
  for (const Name of ['Garden room', 'Attic']) await add('rooms', { Name });
  const lesson = (Student, Room, from, to) =>
    add(
      'lessons',
      { 'Starts at': `2027-03-02T${from}`, 'Ends at': `2027-03-02T${to}` },
      { Student, Teacher: 'Vera Lindqvist', Room },
    );
  await lesson('Ida Marsh', 'Garden room', '15:00', '16:00');
  await lesson('Tomas Reyl', 'Garden room', '15:30', '16:30');
  await expect(main).toContainText('This room has another lesson at that time.');
  await checkPage();
  await choose({ Room: 'Attic' });
  await press(page, 'Save');
  await expect(main).toContainText('This teacher has another lesson at that time.');
  await fill(page, { 'Starts at': '2027-03-02T16:00' });
  await press(page, 'Save');
  await page.goto(`${home}/timetable?week=2027-03-04`);
  await expect(main).toContainText(/Tuesday.*Ida Marsh.*Tomas Reyl.*Wednesday/s);
  await checkPage();

  await add('invoices', { 'Due on': '2027-03-31' }, { Student: 'Tomas Reyl' });
  await add('invoices', { 'Due on': '2027-03-31' }, { Student: 'Ida Marsh' });
  await fill(page, { Description: 'Piano lessons', Quantity: '4', 'Unit price': '32,50' });
  await press(page, 'Add invoice line');
  await expect(page.locator('#details')).toContainText('€130.00');
  await checkPage();
  await press(page, 'Send');
  await fill(page, { Description: 'One more', 'Unit price': '5' });
  await press(page, 'Add invoice line');
  await expect(main).toContainText('An invoice that has been sent or paid cannot change.');

  await become(ida);
  await expect(page).toHaveURL(new RegExp(`${home}/?$`));
  await checkPage();
  for (const path of ['lessons', 'invoices', 'timetable?week=2027-03-04']) {
    await page.goto(`${home}/${path}`);
    await expect(main).toContainText('Ida Marsh');
    await expect(main).not.toContainText('Tomas Reyl');
  }
  await openMailedLink(page, ida.email, '/invoices/');
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('#2 · Ida Marsh');
  await expect(main.getByRole('button')).toHaveCount(0);
  const invoice = page.url();

  await become(bookkeeper);
  await page.goto(invoice);
  await expect(main.getByRole('button')).toHaveText(['Mark as paid']);
  await fill(page, { 'Paid on': '2027-03-20' });
  await press(page, 'Mark as paid');
  await expect(page.locator('#history')).toContainText(/Bo Keeper.*Sent.*Paid/s);
  await checkPage();
  await page.goto(`${home}/invoices`);
  await checkPage();
  await page.goto(home);
  await expect(page.getByRole('row', { name: 'Mar 2027' })).toContainText('€130.00');
  await checkPage();
});
