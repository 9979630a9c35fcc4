import { z } from 'zod';
import { ratesOf, report } from '../support/report.ts';
import type { Stage } from '../support/stage.ts';
import { collection } from './collection.ts';

const Team = z.object({ id: z.string(), slug: z.string() });

/** What it costs to look the membership up on each request. Without that feature it does nothing. */
export async function team(stage: Stage): Promise<void> {
  const member = await stage.newMember();
  const reply = await fetch(`${stage.app.url}/api/teams`, {
    method: 'POST',
    body: JSON.stringify({ name: 'Bench' }),
    headers: { authorization: `Bearer ${member.token}`, 'content-type': 'application/json' },
  });
  const { id, slug } = Team.parse(await reply.json());
  const own = await collection(stage, 1000, member);
  const shared = await collection(stage, 1000, { ...member, id });

  const results = await ratesOf({
    personal: own.target('/api/bookmarks'),
    team: shared.target(`/t/${slug}/api/bookmarks`),
  });
  report(
    "A team's `GET /api/bookmarks` ÷ the personal one",
    results.ratio('team', 'personal'),
    { atLeast: 0.8 },
    `${Math.round(results.median('team'))} and ${Math.round(results.median('personal'))} a second`,
  );
}
