import { png } from '../test/files/samples.ts';
import {
  confirmDelete,
  expect,
  fill,
  follow,
  importChosen,
  press,
  signedIn as test,
} from './support/fixtures.ts';

test('add, edit and delete a contact', async ({ page, checkPage, javaScriptEnabled }) => {
  await page.goto('/contacts');
  await follow(page, 'New contact');
  await press(page, 'Save');
  await expect(page.getByRole('alert')).toContainText('Give a name');

  await fill(page, {
    'First name': 'Đức',
    'Last name': 'Nguyễn',
    Birthday: '30 February',
    Email: 'duc@example.com',
    Address: '1 Hill Road\nHuế',
  });
  await press(page, 'Save');
  await expect(page.getByLabel('Birthday')).toHaveAccessibleDescription(/real date/);
  await expect(page.getByLabel('Email').first()).toHaveValue('duc@example.com');
  await checkPage();
  await fill(page, { Birthday: '--02-29' });
  await press(page, 'Save');
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Nguyễn Đức');
  await expect(page.getByText('Feb 29')).toBeVisible();
  await checkPage();

  await follow(page, 'Edit');
  await expect(page.getByLabel('Birthday')).toHaveValue('Feb 29');
  await press(page.locator('[data-row]').first(), 'Remove this row');
  await fill(page, { 'Last name': 'Trần', Phone: '+84 24 1234' });
  if (javaScriptEnabled) {
    await press(page.getByRole('group', { name: 'Phone' }), 'Add another');
    await page.keyboard.type('555 0100');
  }
  await press(page, 'Save');
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Trần Đức');
  await expect(page.locator('[href^="tel:"]')).toHaveCount(javaScriptEnabled ? 2 : 1);
  await expect(page.getByText('duc@example.com')).toHaveCount(0);
  await expect(page.getByText('+84 24 1234')).toHaveAttribute('href', 'tel:+84241234');
  await page.goto('/contacts?q=0241');
  await expect(page.getByText('Trần Đức')).toBeVisible();

  await follow(page, 'Contacts');
  await checkPage();
  await follow(page, 'Trần Đức');
  await confirmDelete(page);
  await expect(page.getByText('No contacts yet')).toBeVisible();
});

test('an imported contact is found, shows its birthday, and saves unchanged', async ({
  page,
  checkPage,
}) => {
  const today = new Date().toISOString().slice(5, 10);
  const lines = [
    'BEGIN:VCARD',
    'FN:Zoë "Z" Åberg',
    'EMAIL:not an address',
    'TEL;TYPE=cell:ask (0) 555-01',
    'ADR:;;1 Hill;Town',
    `BDAY:--${today}`,
    'CATEGORIES:a\\,b,"c"',
    'NOTE:\\n indented\\n',
    'PHOTO:x',
    'END:VCARD',
  ];
  await page.goto('/contacts/import');
  await page.getByLabel('File').setInputFiles({
    name: 'a.vcf',
    mimeType: 'text/vcard',
    buffer: Buffer.from(lines.join('\r\n')),
  });
  await importChosen(page);
  await expect(page.getByText('Left out: PHOTO')).toBeVisible();
  await checkPage();
  await page.goto('/');
  await expect(page.getByText('Today')).toBeVisible();
  await checkPage();

  const stored = async () => ({
    ...(await (await page.request.get('/api/contacts')).json()).items[0],
    updatedAt: null,
  });
  const before = await stored();
  await page.goto('/contacts?q=55501');
  await follow(page, 'Edit');
  await press(page, 'Save');
  await expect(page.getByRole('status')).toHaveText('Contact saved.');
  expect(await stored()).toEqual(before);
});

test('switch the birthday reminder on', async ({ page, checkPage }) => {
  await page.goto('/account');
  await follow(page, 'Birthday reminder');
  await page.getByLabel('Remind me by mail').check();
  await press(page, 'Save');
  await expect(page.getByRole('status')).toHaveText('The reminder is on.');
  await expect(page.getByLabel('Remind me by mail')).toBeChecked();
  await checkPage();
});

test('a photo is added, refused, replaced and removed', async ({ page, checkPage }) => {
  const { id } = await (await page.request.post('/api/contacts', { data: { name: 'Ada' } })).json();
  const [input, photo] = [page.locator('[type="file"]'), page.getByRole('img', { name: 'Photo' })];
  const choose = (name, buffer) => input.setInputFiles({ name, buffer, mimeType: 'image/png' });
  await page.goto(`/contacts/${id}`);
  await checkPage();
  await choose('Ảnh "mới".png', png(160, 200));
  await press(page, 'Upload');
  await expect(page.getByRole('link', { name: 'Ảnh "mới".png' })).toBeVisible();

  await choose('notes.png', Buffer.from('No picture'));
  await press(page, 'Replace');
  await expect(input).toHaveAccessibleDescription(/not a PNG/);
  await checkPage();
  await choose('wide.png', png(900, 300));
  await press(page, 'Replace');
  await expect(page.getByRole('status')).toHaveText('File saved.');
  await expect(photo).toHaveJSProperty('naturalWidth', 900);
  await page.goto('/contacts');
  await expect(page.locator('.rows img')).toHaveJSProperty('naturalWidth', 900);
  await checkPage();
  await follow(page, 'Ada');
  await choose('half.jpg', Buffer.from('ffd8ffe100060000ffd9ffda00020102', 'hex'));
  await press(page, 'Replace');
  await expect(input).toHaveAccessibleDescription(/cut short/);

  const other = await page.context().newPage();
  await other.goto(`/contacts/${id}`);
  await choose('wide.png', png(600, 300));
  await press(page, 'Replace');
  await other.getByText('Remove', { exact: true }).click();
  await press(other, 'Yes, remove');
  await expect(other.locator('[type="file"]')).toHaveAccessibleDescription(/Someone else/);
  await expect(other.getByRole('img', { name: 'Photo' })).toHaveJSProperty('naturalWidth', 600);

  await page.getByText('Remove', { exact: true }).click();
  await checkPage();
  await press(page, 'Yes, remove');
  await expect(page.getByRole('status')).toHaveText('File removed.');
  await expect(photo).toHaveCount(0);
});
