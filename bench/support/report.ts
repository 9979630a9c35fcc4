import { drive, median, percentile, type Target } from './load.ts';

const ROUNDS = 7;

/** Runs each measurement once to warm up, and then in interleaved rounds. */
export async function inRounds(measures: Record<string, () => Promise<number>>, count = ROUNDS) {
  const rounds: Map<string, number>[] = [];
  for (let round = 0; round <= count; round++) {
    const entries = Object.entries(measures);
    const values = new Map<string, number>();
    for (const [name, measure] of round % 2 ? entries : entries.toReversed())
      values.set(name, await measure());
    if (round > 0) rounds.push(values);
  }
  const of = (round: Map<string, number>, name: string) => round.get(name) ?? Number.NaN;
  return {
    median: (name: string) => median(rounds.map((round) => of(round, name))),
    ratio: (a: string, b: string) => median(rounds.map((round) => of(round, a) / of(round, b))),
  };
}

/** Requests a second. The rounds are short and many, as a shared machine changes its speed within seconds. */
export async function ratesOf(targets: Record<string, Target>): ReturnType<typeof inRounds> {
  const rate = async (target: Target, seconds: number) =>
    (await drive(target, { connections: 16, seconds })).perSecond;
  for (const target of Object.values(targets)) await rate(target, 8);
  const measures = Object.entries(targets).map(([name, target]) => [name, () => rate(target, 0.5)]);
  return inRounds(Object.fromEntries(measures), 41);
}

/** Prints one row of a Markdown table. */
export function report(
  work: string,
  value: number,
  bound: { atLeast: number } | { atMost: number } | null,
  detail = '',
): void {
  const [target, met] = !bound
    ? ['', true]
    : 'atLeast' in bound
      ? [`≥ ${bound.atLeast}`, value >= bound.atLeast]
      : [`≤ ${bound.atMost}`, value <= bound.atMost];
  console.log(
    `| ${work} | ${value.toFixed(Math.abs(value) < 20 ? 2 : 0)} | ${target}${met ? '' : ', **missed**'} | ${detail} |`,
  );
}

/** Reports the time of one request ÷ that of another, at this percentile. */
export async function compare(
  work: string,
  [a, b]: [Target, Target],
  share: number,
  atMost: number | null,
  requests = 100,
): Promise<void> {
  const timed = (target: Target) => async () =>
    percentile((await drive(target, { connections: 1, requests })).times, share);
  const results = await inRounds({ a: timed(a), b: timed(b) });
  const medians = `${results.median('a').toFixed(1)} and ${results.median('b').toFixed(1)} ms`;
  report(work, results.ratio('a', 'b'), atMost === null ? null : { atMost }, medians);
}
