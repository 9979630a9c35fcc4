import assert from 'node:assert/strict';
import { createTable, scriptOf } from '../../../scripts/diff/sql.ts';
import { features as usual } from '../../../src/app.ts';
import { snapshotOf } from '../../../src/resources/snapshot.ts';
import { startApp } from '../../support/app.ts';
import { migratedDatabase, sql } from '../../support/stores.ts';
import { below, teamOf } from '../../support/teams.ts';

/** The app with these features of resources, whose tables are made as `db diff` would make them. */
export async function startWith(own, moreSql = '') {
  const DATABASE_URL = await migratedDatabase();
  const tables = own.map(({ table }) => createTable(table.name, snapshotOf(table)));
  await sql(DATABASE_URL, scriptOf(tables) + moreSql);
  // They have no snapshot on disk, which the start would ask for.
  const features = [...usual, ...own.map((feature) => ({ ...feature, start: undefined }))];
  const another = () => startApp({ DATABASE_URL }, { features });
  const app = await another();

  /** A team, and for each of these roles a client below its prefix. */
  async function newTeam(...roles) {
    const founder = await app.newUser('Olive Owner');
    const team = await teamOf(founder);
    const members = [];
    for (const role of roles) members.push(await team.add(await app.newUser(`The ${role}`), role));
    return [team, ...[founder, ...members].map((user) => below(team.home, user))];
  }
  return { ...app, another, newTeam };
}

export async function add(client, name, values) {
  const { status, body, text } = await client.post(`/api/${name}`, values);
  assert.equal(status, 201, text);
  return body;
}

export const itemsOf = async (client, path) => {
  const { status, body, text } = await client.get(`/api/${path}`);
  assert.equal(status, 200, text);
  return body.items;
};

export async function callTool(client, name, given) {
  const message = {
    jsonrpc: '2.0',
    id: 1,
    method: 'tools/call',
    params: { name, arguments: given },
  };
  const { text } = await client.post('/mcp', message, {
    accept: 'application/json, text/event-stream',
  });
  const { result, error } = JSON.parse(/^(?:data: )?(\{.*)/m.exec(text)[1]);
  return { isError: Boolean(error || result.isError), text: JSON.stringify(error ?? result) };
}

/** What a page says, without its markup. */
export const wordsIn = (html) =>
  html
    .replace(/^.*<main/s, '<')
    .replace(/<[^>]*>/g, ' ')
    .replace(/\s+/g, ' ');
