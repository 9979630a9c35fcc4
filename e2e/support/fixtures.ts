import { randomUUID } from 'node:crypto';
import { AxeBuilder } from '@axe-core/playwright';
import { test as base, expect } from '@playwright/test';
import { addExample } from '../../test/support/examples.ts';
import { addUser, linksTo } from './backstage.ts';

export { expect };

export const test = base.extend({
  // A script error, a CSP violation or a template error fails whichever test meets it.
  page: async ({ page }, use) => {
    const errors = [];
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => {
      if (/Content.Security.Policy/i.test(message.text())) errors.push(message.text());
    });
    page.on('response', (reply) => reply.status() === 500 && errors.push(`500 ${reply.url()}`));
    await use(page);
    expect(errors).toEqual([]);
  },

  /** Makes a user without touching the browser's cookies. */
  newUser: async ({ request }, use) => {
    await use(async (name = 'Test User') => {
      const username = `u${randomUUID().slice(0, 8)}`;
      const data = {
        name,
        username,
        email: `${username}@example.com`,
        password: 'a long password',
      };
      await addUser(request, data);
      return data;
    });
  },

  /** A new user, signed in on `page`. */
  user: async ({ page, newUser }, use) => {
    const user = await newUser();
    const form = { userName: user.username, pwd: user.password };
    await expect(await page.request.post('/api/user-login', { form })).toBeOK();
    await use(user);
  },

  /** Checks the page as it is now for accessibility, and that it fits the screen's width. */
  checkPage: async ({ page, javaScriptEnabled }, use, { project, title }) => {
    let shot = 0;
    await use(async () => {
      await page.waitForLoadState();
      if (process.env.SCREENSHOTS) {
        const name = `${title.replace(/\W+/g, '-').slice(0, 30)}-${++shot}`;
        const path = `${process.env.SCREENSHOTS}/${project.name}/${name}.png`;
        await page.screenshot({ path, fullPage: true });
      }
      if (!javaScriptEnabled) return;
      const { violations } = await new AxeBuilder({ page })
        .options({ resultTypes: ['violations'], rules: { 'target-size': { enabled: true } } })
        .setLegacyMode()
        .analyze();
      expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
      expect(await page.evaluate(() => document.body.scrollWidth <= innerWidth)).toBe(true);
    });
  },
});

/** As `test`, with a new user already signed in. */
export const signedIn = test.extend({ signedIn: [({ user }, use) => use(user), { auto: true }] });

export async function fill(page, values) {
  for (const [label, value] of Object.entries(values)) {
    await page.getByLabel(label, { exact: true }).last().fill(value);
  }
}

export const press = (scope, name) => scope.getByRole('button', { name, exact: true }).click();

export const follow = (scope, name) =>
  scope.getByRole('link', { name, exact: true }).first().click();

export async function signIn(page, username, password) {
  await fill(page, { 'Username or email': username, Password: password });
  await press(page, 'Sign in');
}

export async function confirmDelete(page) {
  await page.getByText('Delete', { exact: true }).click();
  await press(page, 'Yes, delete');
}

/** Takes the file that has been chosen through its preview, and waits for the report. */
export async function importChosen(page) {
  await press(page, 'Preview');
  await press(page, 'Import');
  await expect(page.getByText(/^\s*Imported: /)).toBeVisible({ timeout: 20_000 });
}

export async function openMailedLink(page, address, path) {
  const find = async () => (await linksTo(address)).find((link) => link.includes(path));
  await expect.poll(find).toBeTruthy();
  await page.goto(await find());
}

/** Adds the example record of a feature, with whatever it must point to, and returns its id. */
export async function addRecord(page, feature) {
  const read = async (reply) => ({
    status: reply.status(),
    text: await reply.text(),
    body: await reply.json(),
  });
  const client = {
    get: (path) => page.request.get(path).then(read),
    post: (path, data) => page.request.post(path, { data }).then(read),
  };
  return (await addExample(client, `/api/${feature}`)).id;
}
