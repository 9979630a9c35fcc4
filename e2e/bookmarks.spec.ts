import {
  confirmDelete,
  expect,
  fill,
  follow,
  press,
  signedIn as test,
} from './support/fixtures.ts';

test('add, edit and delete a bookmark', async ({ page, checkPage }) => {
  await page.goto('/bookmarks');
  await expect(page.getByText('No bookmarks yet')).toBeVisible();
  await checkPage();

  await follow(page, 'New bookmark');
  const note = '\nFirst line\n</textarea> second';
  await fill(page, {
    URL: 'javascript:alert(1)',
    Title: '<i>Ridge</i> walk',
    Note: note,
    Tags: 'c++, "a, b"',
  });
  await press(page, 'Save');
  await expect(page.getByLabel('URL')).toHaveAccessibleDescription(/http or https/);
  await expect(page.getByLabel('Note')).toHaveValue(note);
  await checkPage();
  await fill(page, { URL: 'example.com/ridge' });
  await press(page, 'Save');
  await expect(page.getByRole('link', { name: '<i>Ridge</i> walk' })).toHaveAttribute(
    'href',
    'https://example.com/ridge',
  );
  await checkPage();

  await follow(page, 'Edit');
  await expect(page.getByLabel('Tags')).toHaveValue('c++, "a, b"');
  await fill(page, { Title: 'North ridge' });
  await press(page, 'Save');
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('North ridge');
  await checkPage();

  await confirmDelete(page);
  await expect(page.getByRole('status')).toHaveText('Bookmark deleted.');
  await expect(page.getByText('No bookmarks yet')).toBeVisible();
});

test('a stale form shows the conflict and keeps what was typed', async ({ page, checkPage }) => {
  const created = await page.request.post('/api/bookmarks', { data: { url: 'example.com' } });
  const { id } = await created.json();
  await page.goto(`/bookmarks/${id}/edit`);
  await page.request.patch(`/api/bookmarks/${id}`, { data: { title: 'From the other tab' } });
  await fill(page, { Title: 'Typed here' });
  await press(page, 'Save');
  await expect(page.getByRole('alert')).toContainText('changed elsewhere');
  await expect(page.getByText('From the other tab')).toBeVisible();
  await expect(page.getByLabel('Title')).toHaveValue('Typed here');
  await checkPage();
  await press(page, 'Save');
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Typed here');
});

test('page through the list, and see it on the home page', async ({ page, checkPage }) => {
  for (const title of ['One', 'Two', 'Three']) {
    await page.request.post('/api/bookmarks', { data: { url: `example.com/${title}`, title } });
  }
  await page.goto('/bookmarks?limit=2');
  await expect(page.locator('.rows .title')).toHaveText(['Three', 'Two']);
  await follow(page, 'Next page');
  await expect(page.locator('.rows .title')).toHaveText(['One']);
  await follow(page, 'Title');
  await expect(page.locator('.rows .title')).toHaveText(['One', 'Three']);
  await page.goto('/');
  await expect(page.locator('.rows .title')).toHaveText(['Three', 'Two', 'One']);
  await checkPage();
});
