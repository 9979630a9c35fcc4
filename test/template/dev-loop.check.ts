// Makes each template error and each edit under `npm run dev`, and watches a browser that is never told to reload.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { expect as baseExpect, chromium } from '@playwright/test';
import { isListening, waitUntil } from '../../scripts/embedded/system.ts';
import { provideBrowser } from '../../scripts/test-tools.ts';
import { call, launchServer, tokenOf } from '../support/processes.ts';
import { freshCopy, OWN_SHELL } from './copy.ts';

const expect = baseExpect.configure({ timeout: 60_000 });
const folder = freshCopy();
const read = (file) => readFileSync(join(folder, file), 'utf8');
const remove = (file) => rmSync(join(folder, file), { recursive: true });

/** As many editors do: writes another file, and renames it over this one. */
function save(file, text) {
  const path = join(folder, file);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}~`, text);
  renameSync(`${path}~`, path);
}

const FEATURE = `import { page, view } from '../../core/index.ts';

export const trial = {
  name: 'trial',
  routes: [
    page('GET', '/trial/thrown', {
      handler() {
        throw new Error('<img src=x> went wrong');
      },
    }),
    page('GET', '/trial/sql', {
      handler: ({ db }) => db.query.count('select nmae from users'),
    }),
    page('GET', '/trial/prisma', {
      transactional: true,
      handler: ({ db }) => db.prisma.user.findFirst({ where: { id: 'no uuid' } }),
    }),
    page('GET', '/trial/counted', {
      async handler({ db }) {
        await Promise.all([db.prisma.user.count(), db.query.count('select pg_sleep(0.05)')]);
        await db.transaction(({ prisma }) => prisma.user.count());
        return view('trial/_text', { text: 'Counted' });
      },
    }),
  ],
};
`;
save('src/features/trial/index.ts', FEATURE);
save('views/trial/_text.hbs', '<h1>{{text}}</h1>');
save('views/trial/index.hbs', '<h1>First</h1>');
save(
  'src/app.ts',
  `import { trial } from './features/trial/index.ts';\n${read('src/app.ts')}\nfeatures.push(trial);\n`,
);

test('npm run dev', async (t) => {
  const server = await launchServer(
    t,
    ['npm', 'run', 'dev'],
    { ...OWN_SHELL, DATABASE_POOL_SIZE: undefined, TRIAL: undefined },
    folder,
  );
  const browser = await chromium.launch({ executablePath: (await provideBrowser()) || undefined });
  t.after(() => browser.close());
  const page = await browser.newPage({
    baseURL: server.url,
    viewport: { width: 1100, height: 700 },
  });
  const refused = [];
  page.on(
    'console',
    (message) => /Content.Security/i.test(message.text()) && refused.push(message.text()),
  );
  await page.request.post('/api/user-login', { form: { userName: 'john', pwd: 'welcome' } });

  const starts = () => server.output.split('Running at').length - 1;
  const logged = async (pattern) =>
    assert.ok(
      await waitUntil(() => pattern.test(server.output), 60),
      `${pattern}\n${server.output.slice(-3000)}`,
    );
  const postgres = read('.data/postgres.json');
  let shot = 0;
  async function shows(heading, { at, marked, text } = {}) {
    await expect(page.locator('h1')).toContainText(heading);
    if (at) await expect(page.locator('h2').first()).toHaveText(at);
    if (marked) await expect(page.locator('mark').first()).toContainText(marked);
    if (text) await expect(page.locator('main')).toContainText(text);
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: `${process.env.SCREENSHOTS}/dev-${++shot}.png` });
  }

  await t.test("each request is a line, with its own queries and Prisma's", async () => {
    const token = await tokenOf(server.url);
    const perSignIn = server.output.includes('kept in Redis') ? 0 : 1;
    await Promise.all(
      Array.from({ length: 24 }, () =>
        call(server.url, 'GET', '/trial/counted?pwd=secret', { token }),
      ),
    );
    await logged(
      new RegExp(`(^GET /trial/counted 200 [\\d.]+ ms, ${3 + perSignIn} queries\n){24}`, 'm'),
    );
    assert.doesNotMatch(server.output, /secret|"level"/);
  });

  await t.test('a thrown error is a page, with the statement if it is SQL', async () => {
    const at = (line) => `src/features/trial/index.ts:${line}`;
    await page.goto('/trial/thrown');
    await shows('<img src=x> went wrong', { at: at(8), marked: 'throw new Error' });
    await logged(/went wrong\n +at .*src\/features\/trial\/index.ts:8/);
    await page.goto('/trial/sql');
    await shows('"nmae" does not exist', { at: at(12), text: 'from (select nmae from users' });
    await page.goto('/trial/prisma');
    await shows(/./, { at: at(16), text: /no uuid.*SELECT "public"."users"/s });
  });

  await t.test('a template error is a page, which goes when it is mended', async () => {
    await page.goto('/trial');
    const at = 'views/trial/index.hbs:3';
    for (const [mistake, heading] of [
      ['{{_r.user.nmae}}', 'Did you mean "name"?'],
      ['{{t "core.svae"}}', 'Did you mean "core.save"?'],
      ['{{#if a b=}}', 'Parse error'],
    ]) {
      save('views/trial/index.hbs', `<h1>Slip</h1>\n<p>\n  ${mistake}\n</p>\n`);
      await shows(heading, { at, marked: mistake });
    }
    assert.equal((await page.request.get('/account')).status(), 200);
    const frame = read('views/_frame.hbs');
    save('views/trial/index.hbs', '<h1>Mended</h1>');
    save('views/_frame.hbs', `{{titel}}${frame}`);
    await shows('no "titel"', { at: 'views/_frame.hbs:1' });
    save('views/_frame.hbs', frame);
    await shows('Mended');
  });

  await t.test('texts, styles, scripts and new files need no restart', async () => {
    save('locales/en/trial.json', '{"title": "A new text"}');
    save('views/trial/index.hbs', '<h1>{{t "trial.title"}}</h1>');
    await shows('A new text');
    save('locales/en/trial.json', '{\n  "title": "A text"\n  "more": ""\n}');
    await shows('JSON', { at: 'locales/en/trial.json:3' });
    save('locales/en/trial.json', '{"title": "A changed text"}');
    await shows('A changed text');

    save('public/css/trial.css', 'h1 { color: rgb(1, 2, 3) }');
    await expect(page.locator('h1')).toHaveCSS('color', 'rgb(1, 2, 3)');
    save('public/js/trial.js', "\nimport { nothing } from './gone.js';");
    await shows('Could not resolve "./gone.js"', { at: 'public/js/trial.js:2' });
    save('public/js/parts/word.js', "export const word = 'distance';");
    save(
      'public/js/trial.js',
      `import { distance } from 'fastest-levenshtein';
      import { word } from './parts/word.js';
      document.querySelector('h1').append(' ', word, ' ', distance('a', 'abc')); // The end`,
    );
    await shows('distance 2');
    await page.goto('/trial?_debug_links=true');
    await shows('distance 2');
    remove('public/js/trial.js');
    await expect(page.locator('h1')).toHaveText('A changed text');

    await page.goto('/trial/deep/new');
    await shows('Not found');
    save('views/trial/deep/new.hbs', '<h1>A new page</h1>');
    await shows('A new page');
    assert.equal((await fetch(page.url(), { redirect: 'manual' })).status, 303);
    save('public/new.txt', 'A new file');
    await expect.poll(async () => (await page.request.get('/new.txt')).text()).toBe('A new file');
    remove('views/trial/deep');
    await shows('Not found');
    assert.equal(starts(), 1);
  });

  await t.test('source restarts the app, and after an error it waits for a save', async () => {
    await page.goto('/trial/counted');
    save('src/features/trial/index.ts', FEATURE.replace("name: 'trial',", "name: 'trial' 1,"));
    await shows('Expected', { at: 'src/features/trial/index.ts:4' });
    await logged(/Waiting for the next save/);
    save(
      'src/features/trial/index.ts',
      FEATURE.replace("'Counted'", "process.env.TRIAL ?? 'Edited'"),
    );
    await shows('Edited');
  });

  await t.test('so do .env, a migration and a Prisma model', async () => {
    save('.env', 'DATABASE_POOL_SIZE=many');
    await shows('DATABASE_POOL_SIZE must be a whole number');
    for (const value of ['One setting', 'Another']) {
      save('.env', `TRIAL=${value}`);
      await shows(value);
    }

    save('migrations/V99__trials.sql', 'create tabel trials (id int primary key);');
    await shows('V99__trials.sql', { text: 'create tabel' });
    save(
      'migrations/V99__trials.sql',
      'create table trials (id int primary key);\ninsert into trials values (42);',
    );
    await shows('Another');

    const model = (type) => `model Trial {\n  id ${type} @id\n\n  @@map("trials")\n}\n`;
    save('prisma/trial.prisma', model('Itn'));
    await shows('Could not set up', { at: 'prisma/trial.prisma:2' });
    save('prisma/trial.prisma', model('Int'));
    await shows('Another');
    save(
      'src/features/trial/index.ts',
      FEATURE.replace("'Counted'", '(await db.prisma.trial.findFirst()).id'),
    );
    await shows('42');
    assert.equal(read('.data/postgres.json'), postgres);
  });

  assert.deepEqual(refused, []);
  server.child.kill('SIGTERM');
  await server.closed;
  assert.equal(await isListening(Number(server.PORT)), false);
  assert.equal(existsSync(join(folder, '.data/postgres/postmaster.pid')), false);
});

test('npm start shows none of it, whatever it is told', async (t) => {
  save('views/trial/index.hbs', '<h1>[{{_r.user.nmae}}]</h1>');
  const settings = { ...OWN_SHELL, NODE_ENV: 'development', LOG_LEVEL: 'debug' };
  const server = await launchServer(t, ['npm', 'start', '--', '--watch'], settings, folder);
  const asJohn = { token: await tokenOf(server.url), headers: { accept: 'text/html' } };
  const get = (path) => call(server.url, 'GET', path, asJohn);
  for (const path of ['/trial/thrown', '/trial/sql']) {
    const { status, text } = await get(path);
    assert.equal(status, 500);
    assert.doesNotMatch(text, /img src=x|nmae|index\.ts|_dev/);
  }
  assert.match((await get('/trial')).text, /<h1>\[\]<\/h1>/);
  assert.equal((await get('/_dev/versions')).status, 404);
  await server.killAll('SIGINT');
});
