import assert from 'node:assert/strict';
import { test } from 'node:test';
import { findAsOwner } from '../../src/features/teams/owner-lookup.ts';
import { startApp } from '../support/app.ts';
import { addOneOfEach, idsIn, MARK, routesOf, rowsOf, send } from '../support/probes.ts';
import { below, teamOf } from './support.ts';

const { app, config, db, visitor, newUser, signInAdmin } = await startApp();
const owner = await newUser();
const [team, otherTeam] = [await teamOf(owner, 'Hidden Name'), await teamOf(owner, 'Other')];
const editor = await team.add(await newUser(), 'editor');
const viewer = await team.add(await newUser(), 'viewer');
const outsider = await newUser();
const invitation = await team.invite('invited@example.com');

const routes = routesOf(app).filter(({ stream, path }) => !stream && path !== '/api/events/ws');
const shared = routes.filter(({ anyOwner }) => anyOwner);
// A route that names its own roles, as those of a resource do, has its own test of them.
const usual = shared.filter(({ ownerRoles }) => !ownerRoles);
const managing = routes.filter(({ path }) => /^(\/api)?\/teams\/:slug/.test(path));
const nameOf = ({ method, path }) => `${method} ${path}`;
const writes = ({ method, readOnly }) => method !== 'GET' && !readOnly;
const isForm = ({ path }) => /^(?!\/api\/).*\/(new|edit|change|import(\/:id.*)?)$/.test(path);
const inTeam = (user) => below(team.home, user);

/** Probes a route of `/teams/:slug`, with `id` for its other parameter. */
function manage(user, route, id, slug = team.slug) {
  const withSlug = (method, url, body) =>
    user.send(method, url.replace(/(?<=\/teams\/)[^/]+/, slug), body);
  return send({ send: withSlug }, route, id);
}

const servedRoutes = app.servedRoutes.filter(({ config }) => config.anyOwner);
const addRecordsTo = ({ home }) =>
  addOneOfEach(Object.create(app, { servedRoutes: { value: servedRoutes } }), below(home, owner));
await addRecordsTo(team);

const stateOfTeam = async () => ({
  ...(await rowsOf(config, team.id)),
  team: await db.prisma.team.findMany({ where: { id: team.id } }),
  roles: await db.prisma.teamRole.findMany({ where: { teamId: team.id } }),
  invitations: await db.prisma.teamInvitation.findMany({ where: { teamId: team.id } }),
});
const before = await stateOfTeam();
const ids = idsIn(await rowsOf(config, team.id));
const idsFor = ({ path }) => (path.includes(':') && ids.length ? ids : ['x']);

/** All that a caller can see of a reply, less what differs between any two. */
function seen({ status, headers, text }, slug) {
  const { date, 'x-request-id': _, ...rest } = headers;
  return JSON.stringify([status, rest, text.replace(/"_form" value=".*?"/g, '')]).replaceAll(
    slug,
    'SLUG',
  );
}

test('to whoever is no member, the team is as one that does not exist', async () => {
  const unreal = team.slug.replace('hidden', 'absent');
  const urls = (slug) => [
    ...new Set([
      ...shared.map(({ path }) => `/t/${slug}${path.replace(/:\w+/g, ids[0])}`),
      ...managing.map(({ path }) => path.replace(':slug', slug).replace(':id', owner.id)),
      ...['/account', '/nothing', '/api/events', '/api/events/ws'].map((end) => `/t/${slug}${end}`),
    ]),
  ];
  const everyMethod = ['GET', 'HEAD', 'OPTIONS', 'POST', 'PUT', 'PATCH', 'DELETE'];
  for (const [client, methods] of [
    [outsider, everyMethod],
    [visitor, ['GET', 'OPTIONS', 'POST']],
    [await signInAdmin(), ['GET', 'DELETE']],
  ]) {
    for (const url of urls(team.slug)) {
      for (const method of methods) {
        const body = method.startsWith('P') ? { name: 1, role: 'invalid' } : undefined;
        const real = await client.send(method, url, body);
        const other = await client.send(method, url.replace(team.slug, unreal), body);
        assert.equal(seen(real, team.slug), seen(other, unreal), `${method} ${url}`);
      }
    }
  }
  for (const route of shared)
    assert.equal((await send(inTeam(outsider), route, ids[0])).status, 404, nameOf(route));
  for (const route of managing)
    assert.equal((await manage(outsider, route, viewer.id)).status, 404, nameOf(route));
  assert.deepEqual(await stateOfTeam(), before);
});

test('personal, account and administration routes are not served in a team', async () => {
  const admin = await otherTeam.add(await signInAdmin(), 'owner');
  const personal = routes.filter(({ anyOwner }) => !anyOwner);
  assert.ok(personal.some(({ path }) => path === '/api/account'));
  for (const route of personal) {
    const { status } = await send(below(otherTeam.home, admin), route, admin.id);
    assert.equal(status, 404, nameOf(route));
  }
});

test("the team's records are not reached from a member's own, or from their other team", async () => {
  for (const client of [owner, below(otherTeam.home, owner)]) {
    for (const route of shared) {
      for (const id of idsFor(route)) {
        const { status, text } = await send(client, route, id);
        const leadsToTeam = route.teamOnly && client === owner && status === 303;
        if (route.path.includes(':id') && !leadsToTeam) assert.equal(status, 404, nameOf(route));
        assert.ok(!text.includes(MARK), nameOf(route));
      }
    }
  }
  assert.deepEqual(await stateOfTeam(), before);
});

test('a viewer reads all that an editor does, and writes by no route', async () => {
  for (const route of usual) {
    for (const id of idsFor(route)) {
      const { status } = await send(inTeam(viewer), route, id);
      const expected =
        writes(route) || isForm(route) ? 403 : (await send(inTeam(editor), route, id)).status;
      assert.equal(status, expected, nameOf(route));
    }
  }
  assert.deepEqual(await stateOfTeam(), before);
});

test('only an owner manages the team', async () => {
  for (const route of managing) {
    const id = route.path.includes('/invitations') ? invitation.id : owner.id;
    const isForAll = route.method === 'GET' && !/invitations|delete/.test(route.path);
    for (const user of [editor, viewer])
      assert.equal((await manage(user, route, id)).status, isForAll ? 200 : 403, nameOf(route));
    if (route.path.includes(':id')) {
      const foreign = id === owner.id ? viewer.id : id;
      const { status } = await manage(owner, route, foreign, otherTeam.slug);
      assert.equal(status, 404, nameOf(route));
    }
  }
  assert.deepEqual(await stateOfTeam(), before);
});

/** Follows every link within the team. Returns the forms that change something, less one's own. */
async function walkPages(user) {
  const waiting = new Set([team.home, `/teams/${team.slug}`]);
  const [forms, kinds] = [[], new Set()];
  for (const url of waiting) {
    // A calendar has no last page.
    const kind = url.replace(/=[^&]*/g, '');
    if (kinds.has(kind)) continue;
    kinds.add(kind);
    const { status, text, headers } = await user.get(url, { accept: 'text/html, */*' });
    assert.equal(status, 200, url);
    if (!url.startsWith('/t/') && !url.startsWith('/teams/')) continue;
    if (!headers['content-type'].startsWith('text/html') || url.includes('/api/')) continue;
    const html = text.replaceAll('&#x3D;', '=').replaceAll('&amp;', '&');
    if (url.startsWith(team.home)) {
      assert.match(html, /Team: Hidden Name/, url);
      for (const [path] of html.matchAll(/(?<=(?:href|action|data-suggest|-url)=")\/[^"]*/g)) {
        const leaves = shared.some((route) => route.path === path.split('?')[0]);
        assert.ok(!leaves, `${url} leads out of the team, to ${path}`);
      }
    }
    for (const [link] of html.matchAll(/(?<=<a [^>]*href=")\/[^"]*/g)) waiting.add(link);
    // A list is a form for its selection, and without a button sends nothing.
    for (const [form, action = url] of html.matchAll(
      /<form[^>]* method="post"(?: action="([^"]*)")?.*?<\/form>/gs,
    )) {
      const isOwn = action === '/logout' || action.endsWith(`/members/${user.id}/delete`);
      if (!isOwn && /<(button|select|textarea|input(?! type="hidden" name="_form"))/.test(form))
        forms.push(action);
    }
  }
  return forms;
}

test('every link works and stays in the team, and a viewer is shown no form', async () => {
  const hasOwnRules = (action) =>
    app.features.some(
      ({ name, table }) => table?.declaration.access && action.includes(`/${name}/`),
    );
  assert.deepEqual(
    (await walkPages(viewer)).filter((action) => !hasOwnRules(action)),
    [],
  );
  assert.deepEqual(
    (await walkPages(editor)).filter((action) => !action.startsWith(team.home)),
    [],
  );
  assert.ok((await walkPages(owner)).includes(`/teams/${team.slug}/delete`));
});

test('editors and owners are refused by no route, and are never sent out of the team', async () => {
  for (const user of [editor, owner]) {
    for (const route of usual) {
      for (const id of idsFor(route)) {
        const { status, headers } = await send(inTeam(user), route, id);
        assert.ok(![401, 403, 500].includes(status), `${nameOf(route)}: ${status}`);
        assert.ok((headers.location ?? team.home).startsWith(team.home), nameOf(route));
      }
    }
  }
});

test('deleting the team takes all of its rows, and no other', async () => {
  const doomed = await teamOf(owner);
  await addRecordsTo(doomed);
  const kept = await stateOfTeam();
  assert.equal((await owner.delete(doomed.api)).status, 204);
  assert.deepEqual(Object.values(await rowsOf(config, doomed.id)).flat(), []);
  assert.deepEqual(await stateOfTeam(), kept);
});

test('requests that arrive together each get their own team and rights', async () => {
  const asked = [
    [owner, team.slug, true],
    [outsider, team.slug, undefined],
    [viewer, team.slug, false],
    [viewer, otherTeam.slug, undefined],
    [owner, 'none', undefined],
    [owner, otherTeam.slug, true],
  ];
  const found = await Promise.all(asked.map(([user, slug]) => findAsOwner(db, user.id, slug)));
  assert.deepEqual(
    found.map((each) => each?.canWrite),
    asked.map(([, , canWrite]) => canWrite),
  );
  assert.deepEqual(
    found.filter(Boolean).map(({ id }) => id),
    [team.id, team.id, otherTeam.id],
  );
});
