// What a feature adds from its own folder, with no edit of the template's files.
import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { test } from 'node:test';
import { z } from 'zod';
import { features } from '../../src/app.ts';
import { mailJob, page, view } from '../../src/core/index.ts';
import { startApp, strict } from '../support/app.ts';
import { viewsOf } from '../support/files.ts';
import { startSmtp } from '../support/smtp.ts';

const viewsFolder = viewsOf({
  'audits/_page': '<h1>{{shout "audit"}}</h1>',
  'audits/_panel': '<p>Audit panel</p>',
  'audits/_mail': '<h1>{{t "core.greeting" name=name}}</h1><p><a href="/audits">{{name}}</a></p>',
});
cpSync('views', viewsFolder, { recursive: true });

const mailAudit = mailJob('audits/mail', {
  input: z.object({ name: z.string() }),
  handler: async ({ input: model }) => ({
    to: 'ida@example.com',
    language: 'vi',
    template: 'audits/_mail',
    model,
    attachments: [{ name: 'audit.csv', content: 'a,b' }],
  }),
});
const audits = {
  name: 'audits',
  roles: ['auditor'],
  helpers: { shout: (text) => text.toUpperCase() },
  routes: [page('GET', '/audits', { roles: ['auditor'], handler: () => view('audits/_page') })],
  navigation: { path: '/audits', label: 'audits.roles.auditor' },
  fills: [{ slot: 'home', template: 'audits/_panel' }],
  jobs: [mailAudit],
};

const inbox = [];
const settings = {
  SMTP_URL: await startSmtp((mail) => inbox.push(mail)),
  MAIL_FROM: 'app@example.com',
};
const templates = {
  ...strict.templates,
  ownHelpers: { ...strict.templates.ownHelpers, ...audits.helpers },
};
const app = await startApp(settings, { features: [...features, audits], viewsFolder, templates });

test('a site role opens its page and its link, with a helper and a panel of the feature', async () => {
  const user = await app.newUser();
  assert.equal((await user.get('/audits')).status, 403);
  const { text } = await user.get('/');
  assert.deepEqual([text.includes('href="/audits"'), text.includes('Audit panel')], [false, true]);
  await app.db.prisma.user.update({ where: { id: user.id }, data: { roles: ['user', 'auditor'] } });
  const auditor = await app.signIn(user.username);
  assert.match((await auditor.get('/audits')).text, /href="\/audits"[^>]*>Auditor<.*<h1>AUDIT/s);
});

test("a mail from a template has HTML, text and its attachment, in its language, and users' text stays text", async () => {
  await app.db.enqueue(mailAudit, { name: '<img src="/x">\r\nBcc: eve@example.com' });
  await app.jobs.runDue();
  const { head, text } = inbox.find(({ to }) => to === 'ida@example.com');
  assert.doesNotMatch(head, /^Bcc/im);
  assert.match(
    text,
    /text\/plain.*text\/html.*<html lang="vi">.*Xin chào, &lt;img.*filename=audit.csv/s,
  );
  assert.ok(text.includes(`href="${app.config.PUBLIC_URL}/audits"`));
});
