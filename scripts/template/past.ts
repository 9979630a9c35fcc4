import { createHash } from 'node:crypto';
import { StartError } from '../../src/core/errors.ts';
import { featuresIn } from '../feature-files.ts';
import { blobsAt, gitBytes, tryGit } from '../git.ts';
import type { Choices } from '../shape/index.ts';
import { manifestOf } from '../shape/manifest.ts';
import { createdIn, isOwn, migrationsIn, sqlOf } from '../shape/migrations.ts';
import { isTemplate } from '../shape/name.ts';
import { originOf, snapshotOf } from '../shape/origin.ts';
import { readCommit, type Tree } from '../tree.ts';
import { packaged, type Release } from './package.ts';

// No clone is older than the first.
const RELEASES = [
  '6f9f31f568c471c3d76c13f0d2811ed878925817',
  'ddd831fecbdfb4ee668a5dc78260c79d1791014b',
];

/** The template that an app was last made from, and the app's choices. */
export function pastOf(app: Tree, newer: Release, named?: string): Release & Choices {
  const origin = originOf(app);
  if (origin && !named) {
    const features = origin.features.filter((slug) => featuresIn(app).includes(slug));
    return { ...origin, features, files: snapshotOf(app) };
  }

  const commit = named ?? closestCommit(newer) ?? firstCommit();
  const title = tryGit('log', '-1', '--format=%h "%s"', '--end-of-options', commit, '--');
  if (!title || tryGit('cat-file', '-e', `${commit}:./src/app.ts`) === null)
    throw new StartError(`Nothing was written: ${commit} is no commit of the template.`);
  console.log(`Taking ${title} for the template as it was. --base names another commit.`);
  const files = packaged(readCommit(commit));
  const features = featuresIn(files).filter(
    (slug) => featuresIn(app).includes(slug) && !isMadeHere(app, slug),
  );
  return { files, features, name: firstName(app, files), from: null, date: null };
}

/**
 * The last commit of a clone that is the template's alone. It should be the one with most files just
 * as `newer` has them. But so is a commit that was cherry-picked onto the clone's own edits, and taking
 * that would undo those.
 */
function closestCommit(newer: Release): string | undefined {
  const commits = scoredCommits(newer.files);
  const [closest] = commits.toSorted((a, b) => b.score - a.score);
  if (!closest) return undefined;
  const known = new Set([...RELEASES, ...(newer.commits ?? [])]);
  const place = commits.indexOf(closest);
  const lastKnown = commits.findLastIndex(({ id }) => known.has(id));
  if (lastKnown >= place) return commits[lastKnown]?.id;

  // With no such record, a commit that brings no file closer to the template may be the clone's own.
  const doubtful =
    lastKnown >= 0
      ? lastKnown + 1
      : commits.findIndex(({ score }, n) => n < place && score <= (commits[n - 1]?.score ?? -1));
  if (doubtful < 0) return closest.id;
  const [before, first] = [doubtful - 1, doubtful].map((n) => commits[n]?.id.slice(0, 10));
  throw new StartError(
    `Nothing was written: ${closest.id.slice(0, 10)} is closest to the template, but may hold edits of your own, from ${first} on.
Give --base the last commit that has none, such as --base ${before}.`,
  );
}

/** The commits from before any renaming, oldest first, each with how many of its files `newer` has. */
function scoredCommits(newer: Tree): { id: string; score: number }[] {
  const [first = ''] = RELEASES;
  const isAfterRelease = tryGit('merge-base', '--is-ancestor', first, 'HEAD') !== null;
  const range = isAfterRelease ? ['HEAD', '--not', `${first}^@`] : ['HEAD'];
  const commits = tryGit('rev-list', '--topo-order', '--reverse', ...range)?.split('\n') ?? [];
  const asked = commits.map((commit) => `${commit}:./scripts/template/create.js`).join('\n');
  const answers = gitBytes(['cat-file', '--batch-check'], asked).toString().split('\n');

  const wanted = new Set(
    [...newer].map(([path, { content }]) => {
      const hash = createHash('sha1').update(`blob ${Buffer.byteLength(content)}\0`);
      return `${path} ${hash.update(content).digest('hex')}`;
    }),
  );
  // Whole files count, not lines: an edit of the app's own must never make a commit seem closer.
  const scoreOf = (commit: string) =>
    blobsAt(commit).filter(({ path, id }) => wanted.has(`${path} ${id}`)).length;
  return commits
    .filter((_, n) => answers[n]?.includes(' blob '))
    .map((id) => ({ id, score: scoreOf(id) }));
}

/** `npx` commits what it has made. A first commit of someone's own may hold their edits too. */
function firstCommit(): string {
  const roots = tryGit('log', '--max-parents=0', '--format=%h %s')?.split('\n') ?? [];
  const [made] = roots.flatMap((root) => /^(\w+) Start [a-z][a-z0-9-]*$/.exec(root)?.[1] ?? []);
  if (made) return made;
  throw new StartError(
    `Nothing was written: no commit here is known to be the template as it was.
If the first commit has none of your own edits, add --base ${roots.at(-1)?.split(' ')[0]}. If it has, \`git fetch\` the
template's repository, and give --base the commit that this app began with.`,
  );
}

/** A feature of the app's own may have taken the name of one that was removed. */
function isMadeHere(app: Tree, slug: string): boolean {
  const own = createdIn(sqlOf(app, migrationsIn(app).filter(isOwn)), 'table');
  return own.includes(slug.replaceAll('-', '_')) || app.has(`src/features/${slug}/generated.json`);
}

/** Only the first name reached the docs. */
function firstName(app: Tree, old: Tree): string | null {
  if (isTemplate(app)) return null;
  if (!isTemplate(old)) return manifestOf(old).name;
  const changes = tryGit('log', '--reverse', '--format=', '--patch', '--', 'package.json') ?? '';
  const names = changes.match(/(?<=^\+ {2}"name": ")[^"]+/gm) ?? [];
  return names.find((name) => name !== manifestOf(old).name) ?? manifestOf(app).name;
}
