import { edit, pathsIn, type Tree, textIn } from '../tree.ts';
import { editManifest, LOCK, MANIFEST, manifestOf } from './manifest.ts';
import { DOCS } from './passages.ts';
import { takeOut } from './take-out.ts';

const TEMPLATE_ONLY = ['scripts/template', 'test/template', '.packed'];
// Read from the tree, so that an update knows which tests an earlier release gave the app.
const OWN_TESTS = 'test/template/own-tests.txt';

/** Whether it has never been renamed. */
export const isTemplate = (tree: Tree): boolean => tree.has('scripts/template/create.js');

/** What a package, a cookie, a URI scheme, an image and a compose project all accept. */
export const isName = (name: string): boolean =>
  name.length <= 40 && /^[a-z](-?[a-z0-9])*$/.test(name);

export function renamed(before: Tree, name: string): Tree {
  const old = manifestOf(before).name;
  const tree = isTemplate(before) ? asApp(before, old, name) : new Map(before);
  const field = new RegExp(`(?<=^( {2}| {6})"name": ")${old}(?=",\n +"version")`, 'gm');
  for (const file of [MANIFEST, LOCK]) edit(tree, file, (text) => text.replace(field, name));
  for (const file of pathsIn(tree, /^locales\/[^/]+\/core\.json$/))
    edit(tree, file, (text) => text.replace(/(?<="app_name": ").*(?=")/, name));
  return tree;
}

function asApp(template: Tree, old: string, name: string): Tree {
  const ownTests = textIn(template, OWN_TESTS).match(/^[^#\s].*/gm) ?? [];
  const tree = takeOut(template, ['template'], [...TEMPLATE_ONLY, ...ownTests]);
  editManifest(tree, (manifest) => {
    for (const key of ['bin', 'files', 'description'] as const) delete manifest[key];
    manifest.private = true;
  });
  edit(tree, LOCK, (text) =>
    text.replace(/ +"bin": \{\n +"[\w-]+": "scripts\/template.*\n +\},\n/, ''),
  );
  edit(tree, '.ci/run', (text) => text.replace(/^.*test:template.*\n/m, ''));
  if (!manifestOf(tree).scripts?.['drill:quick'])
    edit(tree, '.github/workflows/ci.yml', (text) => text.replace(/^ {2}drills:\n(.+\n)+\n/m, ''));
  edit(tree, '.gitignore', (text) => text.replace(/^\.packed\/\n/m, ''));
  for (const doc of pathsIn(tree, DOCS))
    edit(tree, doc, (text) => text.replace(new RegExp(`\\b${old}`, 'gi'), name));
  return tree;
}
