import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { compareVersions } from '../../src/core/db/migrations/scripts.ts';
import { StartError } from '../../src/core/errors.ts';
import { featuresIn, withNeeds } from '../feature-files.ts';
import { requireCommitted } from '../git.ts';
import { shape } from '../shape/index.ts';
import { editManifest, manifestOf } from '../shape/manifest.ts';
import { isForward, isOwn, migrationsIn } from '../shape/migrations.ts';
import { isTemplate, renamed } from '../shape/name.ts';
import { originOf, recordOrigin, recordSnapshot } from '../shape/origin.ts';
import { report } from '../shape/report.ts';
import { reshape, restoreTables, tidy } from '../shape/reshape.ts';
import { save } from '../shape/save.ts';
import { changesBetween, readApp, type Tree, textIn } from '../tree.ts';
import type { Release } from './package.ts';
import { pastOf } from './past.ts';
import { newsIn, upgradeCode } from './upgrades.ts';

export interface UpdateOptions {
  base?: string;
  'allow-older'?: boolean;
}

export function update(release: Release, options: UpdateOptions): void {
  if (!existsSync('src/app.ts') || !existsSync('package.json'))
    throw new StartError('Nothing was written: run this in the folder of an app.');
  requireCommitted();
  const app = readApp();
  const past = pastOf(app, release, options.base);
  const isSame = Object.keys(changesBetween(past.files, release.files)).length === 0;
  if (isSame && originOf(app)) {
    console.log('This app is up to date. Nothing changed.');
    return;
  }
  if (!options['allow-older']) refuseOlder(past, release);

  const offered = featuresIn(release.files);
  const kept = past.features.filter((slug) => offered.includes(slug));
  const features = withNeeds(release.files, kept);
  const arriving = features.filter((slug) => !kept.includes(slug));
  // A feature that the template has dropped is the app's own from now on, so it is in neither shape.
  const base = asNamedNow(shape(past.files, { name: past.name, features: kept }), app);
  const theirs = asNamedNow(shape(release.files, { name: past.name, features }), app);

  const merged = reshape(base, app, theirs);
  upgradeCode(merged.tree);
  restoreTables(merged.tree, app, arriving);
  tidy(merged, app, theirs);
  recordOrigin(merged.tree, {
    ...release,
    from: release.from ?? past.from,
    name: past.name,
    features,
  });
  recordSnapshot(merged.tree, release.files);
  save(app, merged.tree, merged.marked);

  const isNew = (slug: string) =>
    !features.includes(slug) && !featuresIn(past.files).includes(slug);
  report(app, merged, {
    'New in CHANGELOG.md:': newsIn(release.files, past.files),
    'These came along, since a feature of yours now needs them:': arriving,
    'The template has dropped these, which are now your own:': past.features.filter(
      (slug) => !kept.includes(slug),
    ),
    'New features on offer:': offered
      .filter(isNew)
      .map((slug) => offerOf(slug, release.files, app)),
  });
}

/** The name and the version are the app's, whatever the template's are. */
function asNamedNow(shaped: Tree, app: Tree): Tree {
  if (isTemplate(app)) return shaped;
  const { name, version } = manifestOf(app);
  const tree = renamed(shaped, name);
  editManifest(tree, (manifest) => Object.assign(manifest, { version }));
  return tree;
}

function refuseOlder(past: Release, release: Release): void {
  const numberOf = ({ files }: Release) =>
    /^[\d.]*\d/.exec(manifestOf(files).version ?? '')?.[0] ?? '0';
  const order = compareVersions(numberOf(release), numberOf(past));
  const lacked = migrationsIn(past.files).find(
    (path) => isForward(path) && !isOwn(path) && !release.files.has(path),
  );
  const isEarlier = Date.parse(release.date ?? '') < Date.parse(past.date ?? '');
  const reason = [
    order < 0 && `it is version ${numberOf(release)}, not ${numberOf(past)}`,
    order === 0 && isEarlier && `it is from ${release.date}, not ${past.date}`,
    order === 0 && lacked && `it lacks ${basename(lacked)}`,
  ].find(Boolean);
  if (reason)
    throw new StartError(
      `Nothing was written: that template is older than this app's, as ${reason}. --allow-older takes it anyway.`,
    );
}

function offerOf(slug: string, template: Tree, app: Tree): string {
  if (featuresIn(app).includes(slug)) return `${slug}, but a feature of your own has that name`;
  const row = new RegExp(`\\(docs/${slug}\\.md\\) \\| ([^|]*) \\|`).exec(
    textIn(template, 'README.md'),
  );
  return `npm run add -- ${slug}${row ? `  # ${row[1]}` : ''}`;
}
