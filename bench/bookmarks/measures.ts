import { setTimeout as sleep } from 'node:timers/promises';
import { timeImport } from '../support/importing.ts';
import { drive, median } from '../support/load.ts';
import { ratesOf, report } from '../support/report.ts';
import type { Stage } from '../support/stage.ts';
import { collection, copyBookmarks } from './collection.ts';
import { asBrowserHtml, makeRows } from './rows.ts';

export async function throughput(stage: Stage): Promise<void> {
  const { target } = await collection(stage, 1000);
  const floor = await stage.launch('node', 'bench/bookmarks/baselines/floor.ts');
  const conventional = await stage.launch('node', 'bench/bookmarks/baselines/conventional.ts');
  const results = await ratesOf({
    floor: target('/api/bookmarks', undefined, floor.port),
    api: target('/api/bookmarks'),
    page: target('/bookmarks'),
    conventional: target('/api/bookmarks', undefined, conventional.port),
  });
  const rates = (a: string, b: string) =>
    `${Math.round(results.median(a))} and ${Math.round(results.median(b))} a second`;
  report(
    '`GET /api/bookmarks` ÷ floor',
    results.ratio('api', 'floor'),
    { atLeast: 0.8 },
    rates('api', 'floor'),
  );
  report(
    '`GET /api/bookmarks` ÷ conventional',
    results.ratio('api', 'conventional'),
    { atLeast: 1.4 },
    rates('api', 'conventional'),
  );
  report(
    '`GET /bookmarks` ÷ floor',
    results.ratio('page', 'floor'),
    { atLeast: 0.5 },
    rates('page', 'floor'),
  );
  floor.stop();
  conventional.stop();
}

export async function importing(stage: Stage): Promise<void> {
  const rows = makeRows(100_000);
  const body = asBrowserHtml(rows);
  const rounds: { copy: number; upload: number; growth: number }[] = [];
  for (let round = 0; round < 3; round++) {
    const member = await stage.newMember();
    await stage.db.query('truncate bookmarks, tag_counts, taggings');
    const copy = await copyBookmarks(stage, member, rows);
    await stage.db.query('truncate bookmarks, tag_counts, taggings');

    const app = await stage.launchApp();
    rounds.push({
      copy,
      ...(await timeImport(app, '/api/bookmarks/import', member, body, 100_000)),
    });
    app.stop();
  }
  const middle = (pick: (round: (typeof rounds)[number]) => number) => median(rounds.map(pick));
  const seconds = `${middle(({ upload }) => upload).toFixed(1)} and ${middle(({ copy }) => copy).toFixed(1)} s`;
  report(
    'Import of 100,000 ÷ `COPY`',
    middle(({ upload, copy }) => upload / copy),
    { atMost: 4 },
    seconds,
  );
  report(
    'Growth during that import, MB',
    middle(({ growth }) => growth),
    { atMost: 200 },
    `a file of ${Math.round(body.length / 1e6)} MB`,
  );
}

export async function memory(stage: Stage): Promise<void> {
  const { target } = await collection(stage, 1000);
  const app = await stage.launchApp();
  const list = target('/api/bookmarks', undefined, app.port);
  // Hashing passwords takes the most memory of anything that an idle app has done.
  for (let count = 0; count < 4; count++) await stage.newMember(app.url);
  await drive(list, { connections: 1, requests: 1 });
  const atStart = app.megabytes();
  await sleep(30_000);
  report(
    'Memory after 30 s idle, MB',
    app.megabytes(),
    { atMost: 175 },
    `${Math.round(atStart)} before the pause`,
  );

  const sizes: number[] = [];
  for (let step = 0; step < 12; step++) {
    await drive(list, { connections: 16, requests: 20_000 });
    sizes.push(app.megabytes());
  }
  // The first 20,000 warm it up. Medians of three, as the size swings with each collection.
  const [before, after] = [median(sizes.slice(0, 3)), median(sizes.slice(-3))];
  report(
    'Memory after ÷ before 200,000 requests',
    after / before,
    { atMost: 1.05 },
    `${Math.round(after)} and ${Math.round(before)} MB`,
  );
  app.stop();
}

export async function assets({ app }: Stage): Promise<void> {
  const paths = (await (await fetch(`${app.url}/login`)).text()).match(/\/bundles\/[^"]+/g) ?? [];
  let bytes = 0;
  for (const path of paths) {
    bytes += Number(
      (await fetch(app.url + path, { headers: { 'accept-encoding': 'gzip' } })).headers.get(
        'content-length',
      ),
    );
  }
  report('JS and CSS of a page, KB', bytes / 1000, { atMost: 40 }, `${paths.length} files, gzip`);
}
