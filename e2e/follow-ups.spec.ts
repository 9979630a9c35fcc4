import {
  addRecord,
  confirmDelete,
  expect,
  fill,
  follow,
  press,
  signedIn as test,
} from './support/fixtures.ts';

test("follow-ups are added on a contact's page, and worked off in their table", async ({
  page,
  checkPage,
  javaScriptEnabled,
}) => {
  const contact = `/contacts/${await addRecord(page, 'contacts')}`;
  await page.goto(contact);
  for (const [day, Note] of [
    ['2020-03-02', 'Ring back'],
    ['2020-03-01', 'Send the map'],
    ['2999-01-01', 'Someday'],
  ]) {
    await fill(page, { 'Due on': day, Note });
    await page.getByRole('button', { name: 'Add follow-up' }).dblclick();
    await expect(page.getByRole('cell', { name: Note })).toHaveCount(1);
  }
  await checkPage();

  await page.goto('/');
  await page
    .locator('section', { hasText: 'Follow-ups that are due' })
    .getByRole('link', { name: '2', exact: true })
    .click();
  await follow(page.locator('thead'), 'Due on');
  await expect(page.locator('td.main')).toHaveText(['Send the map', 'Ring back']);
  await checkPage();
  await follow(page, 'Send the map');
  await press(page, 'Mark as done');
  await expect(page.getByRole('button', { name: 'Mark as done' })).toHaveCount(0);
  await checkPage();

  await page.goto('/follow-ups');
  await page.getByLabel('Done', { exact: true }).selectOption('No');
  if (!javaScriptEnabled) await press(page, 'Search');
  await expect(page.locator('td.main')).toHaveText(['Someday', 'Ring back']);
  for (const note of ['Someday', 'Ring back'])
    await page.getByRole('checkbox', { name: note }).check();
  await page.getByRole('button', { name: /^Change/ }).click();
  await fill(page, { 'Due on': '2031-05-06' });
  await checkPage();
  await press(page, 'Save');
  await expect(page.getByRole('cell', { name: 'May 6, 2031' })).toHaveCount(2);

  await page.goto(contact);
  await page.getByText('Delete', { exact: true }).click();
  await expect(page.getByText(/3 follow-ups/i)).toBeVisible();
  await page.reload();
  await confirmDelete(page);
  await page.goto('/follow-ups');
  await expect(page.getByRole('table')).toHaveCount(0);
});
