import { randomUUIDv7 } from 'node:crypto';
import { z } from 'zod';
import { timeImport } from '../support/importing.ts';
import { median, type Target } from '../support/load.ts';
import { compare, ratesOf, report } from '../support/report.ts';
import type { Stage } from '../support/stage.ts';
import { addProjects, fill, openDesk, PROJECTS, SERVER, WORDS } from './tickets.ts';

type Rates = Awaited<ReturnType<typeof ratesOf>>;

export function reportRates(
  results: Rates,
  work: string,
  [a, b]: [string, string],
  atLeast?: number,
): void {
  const medians = `${Math.round(results.median(a))} and ${Math.round(results.median(b))} a second`;
  report(work, results.ratio(a, b), atLeast ? { atLeast } : null, medians);
}

export async function resources(stage: Stage): Promise<void> {
  const app = await openDesk(stage);
  const { port, stop } = await stage.launch('node', 'bench/declared/floor.ts');
  const { list, create } = await fill(stage, app.port, await stage.newMember(), 'tickets', 1000);
  const api = await list('/api/NAME');
  const reads = await ratesOf({ floor: { ...api, port }, api, page: await list('/NAME') });
  reportRates(reads, 'A list of 50 tickets, as JSON ÷ floor', ['api', 'floor'], 1.2);
  reportRates(reads, 'The same, as a page ÷ floor', ['page', 'floor'], 0.8);
  const writes = await ratesOf({ floor: { ...create, port }, create });
  reportRates(writes, 'Creating a ticket ÷ floor', ['create', 'floor'], 0.75);
  stop();
  app.stop();
}

export async function resourceImport(stage: Stage): Promise<void> {
  (await openDesk(stage)).stop();
  async function round(count: number) {
    const member = await stage.newMember();
    const projects = await addProjects(stage, member.id);
    const rows = Array.from({ length: count }, (_, n) => ({
      title: `${WORDS[n % 7]} fails in room ${n}`,
      place: n % PROJECTS,
    }));
    await stage.db.query('truncate bench_tickets');
    const copy = await stage.copy(
      'bench_tickets (id, owner_id, created_by_id, updated_by_id, title, project_id)',
      rows.map(({ title, place }) => [
        randomUUIDv7(),
        member.id,
        member.id,
        member.id,
        title,
        projects[place],
      ]),
    );
    await stage.db.query('truncate bench_tickets');
    const file = `Title,Project,Status\n${rows.map(({ title, place }) => `${title},Project ${place + 1},Open\n`).join('')}`;
    const app = await stage.launchApp(SERVER);
    const timed = await timeImport(app, '/api/bench-tickets/import', member, file, count);
    app.stop();
    return { copy, ...timed };
  }
  const rounds: (Awaited<ReturnType<typeof round>> & { tenth: number })[] = [];
  for (let n = 0; n < 3; n++)
    rounds.push({ tenth: (await round(10_000)).upload, ...(await round(100_000)) });
  const middle = (pick: (each: (typeof rounds)[number]) => number) => median(rounds.map(pick));
  const seconds = (other: 'copy' | 'tenth') =>
    `${middle(({ upload }) => upload).toFixed(1)} and ${middle((each) => each[other]).toFixed(1)} s`;
  report(
    'Import of 100,000 tickets ÷ `COPY`',
    middle(({ upload, copy }) => upload / copy),
    { atMost: 4 },
    seconds('copy'),
  );
  report(
    'The same ÷ an import of 10,000',
    middle(({ upload, tenth }) => upload / tenth),
    null,
    seconds('tenth'),
  );
  report(
    'Growth during that import, MB',
    middle(({ growth }) => growth),
    { atMost: 200 },
  );
}

const NEWEST = 'order by created_at desc, id desc';
const BY_TITLE = 'order by title collate "und-x-icu", id';

/** Each has its query, SQL that finds the same rows, and whether an index is declared for it. */
const LISTS: Record<string, [string, string, boolean]> = {
  'Newest first': ['', NEWEST, true],
  'Sorted by a text': ['sort=title', BY_TITLE, true],
  'Sorted by an optional day': ['sort=dueOn', 'order by due_on, id', true],
  'The same, descending': ['sort=-dueOn', 'order by due_on desc nulls last, id desc', true],
  'Filtered by an enum': ['status=closed', `and status = 'closed' ${NEWEST}`, true],
  'Filtered by a reference': ['projectId=PROJECT', `and project_id = 'PROJECT' ${NEWEST}`, true],
  'A range of the sorted amount': [
    'sort=cost&costFrom=500',
    'and cost >= 500 order by cost, id',
    true,
  ],
  'A range of the sorted day': [
    'sort=-dueOn&dueOnTo=2027-06-30',
    `and due_on <= '2027-06-30' order by due_on desc, id desc`,
    true,
  ],
  'A search for a common word': ['q=printer', `and title like 'Printer%' ${NEWEST}`, false],
  'A range with no index, which a tenth is in': [
    'hoursFrom=90',
    `and hours >= 90 ${NEWEST}`,
    false,
  ],
  'A range with no index, which nothing is in': ['hoursFrom=100', 'and false', false],
};

const Paged = z.object({ nextCursor: z.string() });

export async function resourcesAtScale(stage: Stage): Promise<void> {
  const app = await openDesk(stage);
  const small = await fill(stage, app.port, await stage.newMember(), 'bills', 1000);
  const large = await fill(stage, app.port, await stage.newMember(), 'bills', 1_000_000);
  async function both(
    work: string,
    isIndexed: boolean,
    targetOf: (of: typeof small) => Promise<Target>,
  ) {
    const pair: [Target, Target] = [await targetOf(large), await targetOf(small)];
    await compare(
      `${work}, time at 1,000,000 ÷ at 1,000`,
      pair,
      0.5,
      isIndexed ? 1.5 : null,
      isIndexed ? 100 : 3,
    );
  }
  for (const [work, [query, rest, isIndexed]] of Object.entries(LISTS))
    await both(work, isIndexed, ({ list, projects: [id = ''] }) =>
      list(`/api/NAME?${query.replace('PROJECT', id)}`, rest.replace('PROJECT', id)),
    );

  await both('The last page', true, async ({ list }) => {
    // A cursor holds a place in the order, whichever filter has led there.
    const last = await list(
      '/api/NAME',
      `and id in (select id from bench_bills where owner_id = $1 order by created_at limit 50) ${NEWEST}`,
    );
    const { rows } = await stage.db.query<{ time: Date }>(
      `select created_at + interval '1 s' as time from bench_bills where id = $1`,
      [last.ids[0]],
    );
    const reply = await fetch(
      `${app.url}${last.path}?limit=1&createdAtTo=${rows[0]?.time.toISOString()}`,
      {
        headers: { authorization: `Bearer ${last.token}` },
      },
    );
    return { ...last, path: `${last.path}?cursor=${Paged.parse(await reply.json()).nextCursor}` };
  });
  await both('The page, with a sum at its foot', false, ({ list }) => list('/NAME'));
  await both('The same, filtered to a twentieth', false, ({ list, projects: [id] }) =>
    list(`/NAME?projectId=${id}`, `and project_id = '${id}' ${NEWEST}`),
  );
  app.stop();
}
