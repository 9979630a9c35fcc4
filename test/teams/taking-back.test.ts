import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startApp } from '../support/app.ts';
import { waysToTakeBack } from '../support/sign-ins.ts';
import { teamOf } from './support.ts';

const started = await startApp();
const { newUser, browser } = started;

for (const [name, takeBack] of Object.entries(waysToTakeBack(started))) {
  test(`${name} ends the invitations that the user has sent`, async () => {
    const [owner, thief] = [await newUser(), await newUser()];
    const { token } = await (await teamOf(owner)).invite(thief.email, 'owner');
    await takeBack(owner);
    assert.equal((await thief.post('/api/invitations/accept', { token })).status, 422);
  });
}

test("an owner's log shows whom their account invited, promoted and removed", async () => {
  const [owner, guest] = [await newUser(), await newUser()];
  const team = await teamOf(owner);
  const { id } = await team.invite('gone@example.com', 'viewer');
  await owner.delete(`${team.api}/invitations/${id}`);
  await team.add(guest, 'editor');
  await team.setRole(guest, 'owner');
  await team.remove(guest);
  const { items } = (await owner.get('/api/account/activity')).body;
  assert.deepEqual(
    items
      .slice(0, 6)
      .map(({ action, detail }) => `${action} ${detail.replace(team.home, '')}`)
      .sort(),
    [
      `gave_role : owner, @${guest.username}`,
      `invitation_accepted : editor, ${guest.email}`,
      `invitation_sent : editor, ${guest.email}`,
      'invitation_sent : viewer, gone@example.com',
      'invitation_withdrawn : viewer, gone@example.com',
      `removed_member : owner, @${guest.username}`,
    ],
  );
});

test("a member's role form from a second tab is a conflict", async () => {
  const [owner, guest] = [await newUser(), await newUser('Zed')];
  const team = await teamOf(owner);
  await team.add(guest, 'owner');
  const [tab, path] = [await browser(owner.username), `/teams/${team.slug}/members`];
  const [, version] = [...(await tab.get(path)).text.matchAll(/"_version" value="(.*?)"/g)].at(-1);
  await team.setRole(guest, 'viewer');
  const stale = { role: 'owner', _version: version.replaceAll('&quot;', '"') };
  assert.equal((await tab.submit(`${path}/${guest.id}`, stale)).status, 412);
});

test('an invitation holds for any spelling of its address', async () => {
  const [owner, guest] = [await newUser(), await newUser()];
  const data = { email: 'guest@xn--bcher-kva.example' };
  await started.db.prisma.user.update({ where: { id: guest.id }, data });
  await (await teamOf(owner)).add({ ...guest, email: 'guest@bücher.example' }, 'viewer');
});
