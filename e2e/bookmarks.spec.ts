import { readFile, writeFile } from 'node:fs/promises';
import { zipOf } from '../test/support/archives.ts';
import {
  confirmDelete,
  expect,
  fill,
  follow,
  importChosen,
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

const LINKS =
  'url,title,tags\nexample.com/1,Phở bò,food\nexample.com/2,Bánh mì,"food, c++"\nexample.com/3,Maps,\nftp://example.com,Old,';

test('import a file, and export it again', async ({ page, checkPage }) => {
  await page.goto('/bookmarks');
  await follow(page, 'Import');
  for (const [text, outcome] of [
    ['x'.repeat(50 * 1024 * 1024 + 1), 'larger than 50 MB'],
    ['a shopping list', 'not a bookmarks file'],
  ]) {
    const path = test.info().outputPath('links.csv');
    await writeFile(path, text);
    await page.getByLabel('File').setInputFiles(path);
    await press(page, 'Preview');
    await expect(page.locator('#outcome')).toContainText(outcome);
  }
  const file = { name: 'links.csv', mimeType: 'text/csv', buffer: Buffer.from(LINKS) };
  await page.getByLabel('File').setInputFiles(file);
  await press(page, 'Preview');
  await expect(page.getByRole('table')).toContainText('Bánh mì');
  await checkPage();
  await page.getByRole('button', { name: 'Import', exact: true }).dblclick();
  await expect(page.locator('#outcome')).toContainText(
    'Imported: 3. Already there: 0. Skipped: 1.',
  );
  await expect(page.locator('#outcome li')).toContainText('ftp://example.com');
  await checkPage();

  async function downloaded(name) {
    const [download] = await Promise.all([page.waitForEvent('download'), follow(page, name)]);
    return readFile(await download.path(), 'utf8');
  }
  expect(await downloaded('Download the skipped records')).toContain('ftp://example.com');
  await follow(page, 'Import another file');
  expect(await downloaded('CSV')).toContain('Bánh mì');
});

test('the result of an import says what was merged and what was not understood', async ({
  page,
  checkPage,
}) => {
  const buffer = zipOf({
    'export/links.csv': Buffer.from(
      'url,title,folder,Mood\nexample.com/1,\xa3\xf3d\x9f,Trips,calm\nexample.com/1,,Maps,\nnot a link,Old,,',
      'latin1',
    ),
    'export/cover.png': 'x',
  });
  await page.goto('/bookmarks/import');
  await page
    .getByLabel('File')
    .setInputFiles({ name: 'a.zip', mimeType: 'application/zip', buffer });
  await page.getByLabel('Character set').selectOption('windows-1250');
  await importChosen(page);
  await page.getByText('1 merged record').click();
  for (const text of [
    'export/cover.png',
    'Left out: Mood.',
    'Added: #Maps.',
    'export/links.csv · Row 4',
  ])
    await expect(page.getByText(text)).toBeVisible();
  await checkPage();
  await follow(page, 'See the list');
  await expect(page.locator('.rows .title')).toHaveText(['Łódź']);

  await expect(await page.request.patch('/api/account', { data: { language: 'vi' } })).toBeOK();
  await page.goto('/bookmarks/import');
  await page
    .getByLabel('Tệp')
    .setInputFiles({ name: 'a.zip', mimeType: 'application/zip', buffer });
  await page.locator('[data-upload] button').click();
  await expect(page.getByText(/được đọc theo windows-/)).toBeVisible();
  await checkPage();
});

test('search, filter, select and rename', async ({ page, checkPage, javaScriptEnabled }) => {
  await page.request.post('/api/bookmarks/import', { data: LINKS });
  const titles = page.locator('.rows .title');
  await page.goto('/bookmarks');
  await page.getByRole('searchbox').fill('pho b');
  if (!javaScriptEnabled) await press(page, 'Search');
  await expect(titles).toHaveText(['Phở bò']);
  await follow(page, 'Show all');
  await follow(page, 'food 2');
  await expect(titles).toHaveCount(2);

  for (const name of ['Phở bò', 'Bánh mì']) await page.getByRole('checkbox', { name }).check();
  await page.getByLabel('Tags for the selection').fill('lunch, fo');
  if (javaScriptEnabled)
    await expect(page.locator('datalist option')).toHaveAttribute('value', 'lunch, food');
  await page.getByLabel('Tags for the selection').fill('lunch');
  await checkPage();
  await press(page, 'Add tags');
  await expect(page.getByRole('status')).toHaveText('2 records changed.');

  await follow(page, 'All tags');
  await page.getByLabel('Tag', { exact: true }).selectOption('c++');
  await fill(page, { 'New name': 'Lunch' });
  await press(page, 'Rename');
  await press(page, 'Merge the two');
  await expect(page.locator('.cloud a')).toHaveText(['food 2', 'Lunch 2']);
  await checkPage();

  await follow(page, 'Back to the list');
  await page.getByRole('checkbox', { name: 'Maps' }).check();
  if (javaScriptEnabled) await press(page, 'Select all');
  await confirmDelete(page);
  await expect(titles).toHaveCount(javaScriptEnabled ? 0 : 2);
});

test('the bookmarklet fills in the form, and says when the link is saved', async ({
  page,
  javaScriptEnabled,
}) => {
  test.skip(!javaScriptEnabled, 'a bookmarklet is a script');
  await page.goto('/bookmarks/import');
  const script = await page.getByRole('link', { name: /^Save to/ }).getAttribute('href');
  const click = async () =>
    (
      await Promise.all([
        page.waitForEvent('popup'),
        page.evaluate(script.replace('javascript:', '')),
      ])
    )[0];
  const form = await click();
  await expect(form.getByLabel('Title')).toHaveValue(/^Import and export/);
  await press(form, 'Save');
  await expect(form.getByRole('status')).toHaveText('Bookmark added.');
  await expect((await click()).getByRole('status')).toContainText('already saved');
});

test('a shared bookmark shows on the public page', async ({ page, context, checkPage }) => {
  await page.goto('/bookmarks/new');
  await fill(page, {
    URL: 'example.com',
    Title: 'For everyone',
    Note: 'Worth a look',
    Tags: 'maps',
  });
  await page.getByLabel('Show it on my public page').check();
  await press(page, 'Save');
  await follow(page, 'Shared');
  await context.clearCookies();
  await page.reload();
  await expect(page.getByRole('link', { name: 'For everyone' })).toBeVisible();
  await checkPage();
});
