// The desk's app, its rows, and what a request for them must answer.
import { randomUUID } from 'node:crypto';
import { createTable, scriptOf } from '../../scripts/diff/sql.ts';
import { snapshotOf } from '../../src/resources/snapshot.ts';
import { tables } from '../../src/resources/table.ts';
import type { Target } from '../support/load.ts';
import type { Member, Stage } from '../support/stage.ts';
import './desk.ts';

export const SERVER = 'bench/declared/server.ts';
export const PROJECTS = 20;
export const WORDS = ['Printer', 'Laptop', 'Network', 'Invoice', 'Password', 'Screen', 'Badge'];

// The ids of rows and of projects begin so, which tells them from the other ids in a reply.
const [ROW, PROJECT] = ['aaaaaaaa', 'bbbbbbbb'];
const idSql = (start: string) => `('${start}' || substr(gen_random_uuid()::text, 9))::uuid`;

export async function openDesk(stage: Stage): Promise<Stage['app']> {
  const own = [...tables.values()].filter(({ name }) => name.startsWith('bench-'));
  await stage.db.query(`drop table if exists ${own.map(({ sqlName }) => sqlName)}`);
  await stage.db.query(scriptOf(own.map((table) => createTable(table.name, snapshotOf(table)))));
  return stage.launchApp(SERVER);
}

export async function addProjects({ db }: Stage, ownerId: string): Promise<string[]> {
  const ids = Array.from({ length: PROJECTS }, () => PROJECT + randomUUID().slice(8));
  await db.query(
    `insert into bench_projects (id, owner_id, name)
     select id, $1, 'Project ' || n from unnest($2::uuid[]) with ordinality as given (id, n)`,
    [ownerId, ids],
  );
  return ids;
}

/** Gives an owner `count` rows of one table. `prefix` is that of a shared owner. */
export async function fill(
  stage: Stage,
  port: number,
  member: Member,
  name: string,
  count: number,
  owner = { id: member.id, prefix: '' },
) {
  const table = `bench_${name}`;
  const projects = await addProjects(stage, owner.id);
  const [columns, values] =
    name === 'bills'
      ? [
          ', due_on, hours, cost',
          `, case when n % 10 > 0 then date '2027-01-01' + n % 365 end, n % 100, n::bigint * 7919 % 100000 / 100.0`,
        ]
      : ['', ''];
  await stage.db.query(
    `insert into ${table} (id, owner_id, title, project_id, assignee_id, created_by_id, updated_by_id, status, created_at${columns})
     select ${idSql(ROW)}, $1, ($4::text[])[1 + n % 7] || ' fails in room ' || n::bigint * 7919 % 1000, ($3::uuid[])[1 + n % ${PROJECTS}], $2, $2, $2,
       case when n % 3 = 0 then 'closed' else 'open' end, now() - n * interval '1 s'${values}
     from generate_series(1, $5::int) as n`,
    [owner.id, member.id, projects, WORDS, count],
  );
  await stage.db.query(`vacuum analyze ${table}, bench_projects`);
  const base = { port, token: member.token };

  return {
    projects,
    /** `rest` is SQL that finds the same rows. */
    async list(path: string, rest = 'order by created_at desc, id desc'): Promise<Target> {
      const sql = `select id from ${table} where owner_id = $1 ${rest} limit 50`;
      const { rows } = await stage.db.query<{ id: string }>(sql, [owner.id]);
      const ids = rows.map(({ id }) => id);
      return {
        ...base,
        path: owner.prefix + path.replace('NAME', `bench-${name}`),
        ids,
        among: new RegExp(`^${ROW}`),
      };
    },
    create: {
      ...base,
      path: `${owner.prefix}/api/bench-${name}`,
      json: { title: 'Printer fails in room 12', projectId: projects[0], assigneeId: member.id },
      ids: projects.slice(0, 1),
      among: new RegExp(`^${PROJECT}`),
    },
  };
}
