import { z } from 'zod';
import { ratesOf } from '../support/report.ts';
import type { Stage } from '../support/stage.ts';
import { reportRates } from './measures.ts';
import { fill, openDesk } from './tickets.ts';

const Team = z.object({ id: z.string(), slug: z.string() });

/** What history, an `onWrite`, a team and a rule on rows each cost. */
export async function rules(stage: Stage): Promise<void> {
  const app = await openDesk(stage);
  const member = await stage.newMember();
  const headers = { authorization: `Bearer ${member.token}`, 'content-type': 'application/json' };
  const reply = await fetch(`${app.url}/api/teams`, {
    method: 'POST',
    body: '{"name":"Bench"}',
    headers,
  });
  const { id, slug } = Team.parse(await reply.json());
  const personal = (name: string) => fill(stage, app.port, member, name, 1000);
  const inTeam = (name: string) =>
    fill(stage, app.port, member, name, 1000, { id, prefix: `/t/${slug}` });
  const [plain, team, rule] = [
    await personal('tickets'),
    await inTeam('tickets'),
    await inTeam('assignments'),
  ];

  const reads = await ratesOf({
    plain: await plain.list('/api/NAME'),
    team: await team.list('/api/NAME'),
    rule: await rule.list('/api/NAME'),
  });
  reportRates(reads, "A team's list ÷ a person's", ['team', 'plain']);
  reportRates(reads, "A list under a rule on rows, which 1,000 fit ÷ a team's", ['rule', 'team']);
  const writes = await ratesOf({
    plain: plain.create,
    history: (await personal('histories')).create,
    onWrite: (await personal('rules')).create,
    team: team.create,
    rule: rule.create,
  });
  reportRates(writes, 'Creating with history ÷ without', ['history', 'plain']);
  reportRates(writes, 'Creating with an empty `onWrite`, all for one owner ÷ without', [
    'onWrite',
    'plain',
  ]);
  reportRates(writes, 'Creating for a team ÷ for a person', ['team', 'plain']);
  reportRates(writes, 'Creating under a rule on rows ÷ for a team', ['rule', 'team']);
  app.stop();
}
