// Runs inside the app that generate.check.ts makes.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import pg from 'pg';
import { waitUntil } from '../../../scripts/embedded/system.ts';
import { assertInvalid, PASSWORD, startApp } from '../../support/app.ts';
import { addExample } from '../../support/examples.ts';
import { rowsOf } from '../../support/probes.ts';
import { sql } from '../../support/stores.ts';

const { config, db, newUser } = await startApp();
const run = (text, ...values) => sql(config.DATABASE_URL, text, values);
const add = async (user, name, input) => (await user.post(`/api/${name}`, input)).body;
const optionsIn = (html, name) =>
  new RegExp(`<select[^>]* name="${name}".*?</select>`, 's')
    .exec(html)[0]
    .match(/<option value=".+/g) ?? [];

test("the database refuses another owner's row, and a user who is no member", async () => {
  const [user, other] = [await newUser(), await newUser()];
  const { id } = await addExample(user, '/api/tickets');
  const foreign = {
    project_id: (await addExample(other, '/api/projects')).id,
    assignee_id: other.id,
  };
  for (const [column, value] of Object.entries(foreign))
    await assert.rejects(run(`update tickets set ${column} = $1 where id = $2`, value, id), {
      code: '23503',
    });
});

test('a pointer to what is being deleted is refused beside its field', async (t) => {
  const user = await newUser();
  const { id } = await addExample(user, '/api/projects');
  const deleter = new pg.Client(config.DATABASE_URL);
  await deleter.connect();
  t.after(() => deleter.end());
  await deleter.query(`begin; delete from projects where id = '${id}'`);
  const reply = user.post('/api/tickets', { title: 'Late', projectId: id });
  const waiting = `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
  assert.ok(await waitUntil(async () => (await run(waiting)).length > 0, 10));
  await deleter.query('commit');
  assertInvalid(await reply, 'projectId');
});

test('what is pointed to says by what, and stays', async () => {
  const user = await newUser();
  const { projectId } = await addExample(user, '/api/tickets');
  const { status, text } = await user.submit(`/projects/${projectId}/delete`);
  assert.equal(status, 409);
  assert.match(text, new RegExp(`href="/tickets\\?projectId(=|&#x3D;)${projectId}">1 ticket<`));
  const bulk = await user.post('/api/projects/bulk', { action: 'delete', ids: [projectId] });
  assert.deepEqual([bulk.status, bulk.body.code], [409, 'in_use']);
});

test('a member who leaves is let go, and an owner takes all its rows, whatever points to what', async () => {
  const [user, member] = [await newUser(), await newUser()];
  await run('insert into owner_members values ($1, $2)', user.id, member.id);
  const { id, projectId } = await addExample(user, '/api/tickets');
  assert.equal((await user.patch(`/api/tickets/${id}`, { assigneeId: member.id })).status, 200);
  await run('delete from users where id = $1', member.id);
  assert.partialDeepStrictEqual((await user.get(`/api/tickets/${id}`)).body, {
    assigneeId: null,
    projectId,
  });

  await user.patch(`/api/tickets/${id}`, { assigneeId: user.id });
  await add(user, 'comments', { ticketId: id, body: 'a' });
  const boss = await add(user, 'people', { name: 'Boss' });
  const person = await add(user, 'people', { name: 'Person', bossId: boss.id, mentorId: boss.id });
  const members = { aId: user.id, bId: user.id, tags: ['x'] };
  const lesson = await add(user, 'classes', {
    teacherId: person.id,
    headOfYearId: boss.id,
    ...members,
  });
  const circle = { bossId: person.id, favouriteId: lesson.id };
  assert.equal((await user.patch(`/api/people/${boss.id}`, circle)).status, 200);
  await addExample(user, '/api/links');
  assert.equal((await user.delete('/api/account', { password: PASSWORD })).status, 204);
  assert.deepEqual(Object.values(await rowsOf(config, user.id)).flat(), []);
});

test('a list names what it points to with as many queries for 30 rows as for one', async (t) => {
  const user = await newUser('Zoë <b>');
  const list = t.mock.method(db.query, 'list');
  const queries = [];
  for (const count of [1, 29]) {
    for (let n = 0; n < count; n++) {
      const { id } = await add(user, 'projects', { name: `Project ${n}` });
      await add(user, 'tickets', { title: 'a', projectId: id, assigneeId: user.id });
    }
    list.mock.resetCalls();
    const { text } = await user.get('/tickets');
    queries.push(list.mock.callCount());
    assert.match(
      text,
      /"Project"><a href="\/projects\/.{36}">Project 0<\/a>.*"Assignee">Zoë &lt;b&gt;/s,
    );
    assert.doesNotMatch(text.replace(/<[^>]*>/g, ''), /\w{8}-\w{4}-/);
  }
  assert.equal(queries[1], queries[0]);
});

test('among 10,000, a choice keeps its value and finds any record without a script', async () => {
  const user = await newUser();
  const [first, second] = [
    await add(user, 'projects', { name: 'Old' }),
    await add(user, 'projects', { name: 'Đà' }),
  ];
  await run(
    `insert into projects (id, owner_id, name) select gen_random_uuid(), $1, 'Da ' || n from generate_series(1, 10000) n`,
    user.id,
  );
  const { id } = await add(user, 'tickets', { title: 'a', projectId: first.id });
  const options = optionsIn((await user.get(`/tickets/${id}/edit`)).text, 'projectId');
  assert.equal(options.length, 102);
  assert.match(options[1], /selected>Old</);

  const typed = { title: 'Typed', projectId: first.id, status: 'closed', priority: 'low' };
  const { status, text } = await user.submit(`/tickets/${id}/edit`, {
    ...typed,
    '_redisplay:projectId': 'da',
  });
  assert.equal(status, 200);
  assert.match(text, /value="Typed".*selected>Old<.*>Đà<.*selected>Closed</s);
  assert.equal((await user.get(`/api/tickets/${id}`)).body.title, 'a');
  await user.submit(`/tickets/${id}/edit`, {
    ...typed,
    projectId: second.id,
    '_redisplay:projectId': '',
  });
  assert.equal((await user.get(`/api/tickets/${id}`)).body.projectId, second.id);
  assert.equal(
    optionsIn((await user.get('/tickets?_redisplay:projectId=da+9999')).text, 'projectId').length,
    2,
  );
});

test('a long conversation shows its end, and a refused comment keeps what was typed', async () => {
  const user = await newUser();
  const { id } = await addExample(user, '/api/tickets');
  const action = `/comments/new?back=/tickets/${id}`;
  for (let n = 0; n < 201; n++) {
    const { headers } = await user.submit(action, { ticketId: id, body: `Comment ${n}` });
    assert.equal(headers.location, `/tickets/${id}`);
  }
  const { text } = await user.get(`/tickets/${id}`);
  assert.equal(text.match(/>Comment \d+</g).length, 200);
  const next = /class="earlier"><a href="(.*?)#[\w-]+"/.exec(text)[1].replace('&#x3D;', '=');
  assert.deepEqual((await user.get(next)).text.match(/>Comment \d+</g), ['>Comment 0<']);

  await user.delete(`/api/tickets/${id}`);
  const refused = await user.submit(action, { ticketId: id, body: 'Typed' });
  assert.equal(refused.status, 422);
  assert.match(refused.text, /id="ticketId-note">There is no such record.*Typed<\/textarea>/s);
});
