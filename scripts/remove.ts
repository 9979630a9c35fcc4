import { exitWithError, StartError } from '../src/core/errors.ts';
import { pathsOf, sourceOf, targetsOf, withNeeds } from './feature-files.ts';
import { APP_FILE } from './feature-list.ts';
import { tryGit } from './git.ts';
import { statementsToDrop } from './shape/data.ts';
import { packagesOf } from './shape/manifest.ts';
import { originOf, recordOrigin } from './shape/origin.ts';
import { save } from './shape/save.ts';
import { requireRemovable, withoutFeatures } from './shape/take-out.ts';
import { changesBetween, isSameContent, readApp, readCommit, type Tree, textIn } from './tree.ts';

const DISCARD = '--discard-uncommitted';
const UNPROTECT = '--unprotect-accounts';

function remove(args: string[]): void {
  const slugs = args.filter((each) => each !== DISCARD && each !== UNPROTECT);
  if (slugs.length === 0) throw new StartError('Usage: npm run remove -- notes');
  const app = readApp();
  requireRemovable(app, slugs, (all) => `npm run remove -- ${all.join(' ')}`);

  const tree = withoutFeatures(app, slugs);
  refuseLosses(app, tree, slugs, args);
  const origin = originOf(app);
  if (origin)
    recordOrigin(tree, {
      ...origin,
      features: origin.features.filter((each) => !slugs.includes(each)),
    });
  save(app, tree);

  const left = packagesOf(tree);
  const packages = Object.keys(packagesOf(app)).filter((name) => !(name in left));
  for (const each of new Set([...slugs.flatMap((slug) => pathsOf(app, slug)), ...packages]))
    console.log(`  remove ${each}`);
  explainData(app, slugs);
}

/** The files that would lose something which git could not bring back. Outside a repository, it has nothing. */
function uncommittedLosses(app: Tree, after: Tree): string[] {
  const committed: Tree = tryGit('rev-parse', '--verify', 'HEAD') ? readCommit('HEAD') : new Map();
  const linesIn = (tree: Tree, path: string) => new Set(textIn(tree, path).split(/\r?\n/));
  return Object.keys(changesBetween(app, after)).filter((path) => {
    if (!after.has(path)) return !isSameContent(app.get(path), committed.get(path));
    // These only list the feature.
    if (path === APP_FILE || path.startsWith('package')) return false;
    return !linesIn(app, path).isSubsetOf(linesIn(after, path).union(linesIn(committed, path)));
  });
}

function refuseLosses(app: Tree, after: Tree, slugs: string[], args: string[]): void {
  const lost = uncommittedLosses(app, after);
  // Whether anyone has enrolled is known only to each database, and production's is not at hand.
  const factor = slugs.find((slug) =>
    /accountHooks\b.*\bsecondFactor\b/s.test(sourceOf(app, slug)),
  );
  const losses = [
    lost.length > 0 &&
      !args.includes(DISCARD) &&
      `git does not have these files as they are. Commit them first, or add ${DISCARD}.\n  ${lost.join('\n  ')}`,
    factor &&
      !args.includes(UNPROTECT) &&
      `without ${factor}, everyone who has a second factor gets in by password alone, and is not told. To accept that, add ${UNPROTECT}.`,
  ].filter(Boolean);
  if (losses.length > 0) throw new StartError(`Nothing was written: ${losses.join('\nAlso, ')}`);
}

function explainData(app: Tree, slugs: string[]): void {
  // What needs another goes first.
  const leaving = withNeeds(app, slugs)
    .filter((slug) => slugs.includes(slug))
    .reverse();
  const statements = leaving.flatMap((slug) => statementsToDrop(app, slug));
  if (statements.length === 0) return;

  // Its page is gone by now.
  for (const slug of slugs) {
    const [, advice] =
      /^## Removing the feature\n+(.*?)\n*(?=^#|$(?!.))/ms.exec(textIn(app, `docs/${slug}.md`)) ??
      [];
    if (advice) console.log(`\n${advice}`);
  }
  const staying = [...new Set(slugs.flatMap((slug) => targetsOf(app, slug)))].filter(
    (slug) => !slugs.includes(slug),
  );
  if (staying.length)
    console.log(
      `\nIts rows stay. Where one has a ref to a record of ${staying.join(' or ')}, that record cannot be deleted.`,
    );
  console.log(`
Its data and its migrations stay. To delete the data for good, run
  npm run db -- new drop_${slugs.join('_').replaceAll('-', '_')}
and write this into the new file:
  ${statements.join('\n  ')}`);
}

try {
  remove([...new Set(process.argv.slice(2))]);
} catch (error) {
  exitWithError(error);
}
