import { dirname, join, relative } from 'node:path';
import { edit, pathsIn, type Tree, textIn } from '../tree.ts';
import type { Moves } from './moves.ts';

const SPECIFIER = /(?<=(?:from |import[ (])['"])\.\.?\/[^'"]+/g;
const NAMED_IMPORT =
  /^((?:import|export)(?: type)?) \{([^{}]*)\} from (['"])(\.\.?\/[^'"]+\.ts)\3;?/gm;
const DECLARED =
  /^export (?:declare |abstract |async )*(?:function\*?|class|const|let|interface|type|enum) ([\w$]+)/gm;
const LISTED = /^export (?:type )?\{([^{}]*)\}(?: from '(.+)')?/gm;
// What these export cannot be read off the text.
const OPAQUE = /^export (\*|(const|let) [[{])/m;
// The files through which features import the rest of src/.
const DOOR = /^src\/(?!features\/).*\/(index|platform)\.ts$/;

const itemsOf = (list: string): string[] =>
  list
    .replace(/\/\/.*|\/\*.*?\*\//g, '')
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);

/** The two names of `type a as b`. */
const namesOf = (item: string): string[] => item.replace(/^type\s+/, '').split(/\s+as\s+/);

const specifierOf = (importer: string, target: string): string =>
  relative(dirname(importer), target).replace(/^(?!\.\.\/)/, './');

/** Points each import that leads nowhere at the file that exports its name now. */
export function mendImports(tree: Tree, moves: Moves): void {
  const exported = exportsIn(tree);

  /** The files that a specifier may mean, since its target may have moved, or the file that has it. */
  function targetsOf(importer: string, specifier: string): string[] {
    const origins = [...moves.keys()].filter((from) => moves.get(from) === importer);
    return [importer, ...origins]
      .map((path) => join(dirname(path), specifier))
      .flatMap((target) => [target, moves.get(target) ?? target]);
  }

  function homeOf(name: string, importer: string, specifier: string): string {
    const target = join(dirname(importer), specifier);
    if (exported.isIn(target, name) || target.startsWith('src/generated/')) return target;
    const candidates = targetsOf(importer, specifier);
    const home =
      candidates.find((path) => exported.isIn(path, name)) ??
      onlyOne(exported.declarersOf(name).filter((path) => areaOf(path) === areaOf(target)));
    // With no home, or two, `tsc` shows the place.
    if (!home) return target;
    return (importer.startsWith('src/features/') && exported.doorTo(home, name)) || home;
  }

  for (const path of pathsIn(tree, /\.[cm]?[jt]s$/)) {
    const byName = (statement: string, keyword: string, list: string, ...rest: string[]) => {
      const [quote = '', specifier = ''] = rest;
      const byHome = Map.groupBy(itemsOf(list), (item) =>
        homeOf(namesOf(item)[0] ?? '', path, specifier),
      );
      if (byHome.keys().every((home) => home === join(dirname(path), specifier))) return statement;
      const from = (home: string) => quote + specifierOf(path, home) + quote;
      return [...byHome]
        .filter(([home]) => home !== path)
        .map(([home, items]) => `${keyword} { ${items.join(', ')} } from ${from(home)};`)
        .join('\n');
    };
    const byFile = (specifier: string) => {
      if (tree.has(join(dirname(path), specifier))) return specifier;
      const target = targetsOf(path, specifier).find((each) => tree.has(each));
      return target ? specifierOf(path, target) : specifier;
    };
    edit(tree, path, (text) => text.replace(NAMED_IMPORT, byName).replace(SPECIFIER, byFile));
  }
}

const onlyOne = (paths: string[]) => (paths.length === 1 ? paths[0] : undefined);

/** A name stays in its feature, in the rest of src/, in scripts/ or in test/. */
const areaOf = (path: string) => /^(src\/features\/[^/]+|[^/]+)/.exec(path)?.[0];

function exportsIn(tree: Tree) {
  const files = new Map(
    pathsIn(tree, /\.ts$/).map((path) => {
      const text = textIn(tree, path).replace(/^ *\/\*\*.*\*\/\r?$/gm, '');
      const declared = Array.from(text.matchAll(DECLARED), ([, name]) => name);
      const listed = [...text.matchAll(LISTED)].flatMap(([, list = '', from = '']) =>
        itemsOf(list).map((item) => ({
          name: namesOf(item).at(-1),
          source: join(dirname(path), from),
        })),
      );
      return [path, { declared, listed, isOpaque: OPAQUE.test(text) }];
    }),
  );
  const pathsWhere = (holds: (path: string) => unknown) => [...files.keys()].filter(holds);
  return {
    isIn(path: string, name: string): boolean {
      const { declared = [], listed = [], isOpaque = false } = files.get(path) ?? {};
      return isOpaque || declared.includes(name) || listed.some((each) => each.name === name);
    },
    declarersOf: (name: string) => pathsWhere((path) => files.get(path)?.declared.includes(name)),
    doorTo: (home: string, name: string) =>
      pathsWhere((path) => DOOR.test(path)).find((door) =>
        files.get(door)?.listed.some((each) => each.name === name && each.source === home),
      ),
  };
}
