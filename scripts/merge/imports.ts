import { dirname, join } from 'node:path';
import { edit, pathsIn, type Tree, textIn } from '../tree.ts';
import { specifierOf } from './moves.ts';

const NAMED_IMPORT =
  /^((?:import|export)(?: type)?) \{([^{}]*)\} from (['"])(\.\.?\/[^'"]+\.ts)\3;?/gm;
const DECLARED =
  /^export (?:declare |abstract |async )*(?:function\*?|class|const|let|interface|type|enum) ([\w$]+)/gm;
const LISTED = /^export (?:type )?\{([^{}]*)\}/gm;
// What these export cannot be read off the text.
const OPAQUE = /^export (\*|(const|let) [[{])/m;

const itemsOf = (list: string): string[] =>
  list
    .replace(/\/\/.*|\/\*.*?\*\//g, '')
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);

/** The two names of `type a as b`. */
const namesOf = (item: string): string[] => item.replace(/^type\s+/, '').split(/\s+as\s+/);

/** Points each import of a name that its file no longer exports at the file that declares it now. */
export function followExports(tree: Tree): void {
  const sources = pathsIn(tree, /\.ts$/);
  const declared = new Map(
    sources.map((path) => [path, Array.from(textIn(tree, path).matchAll(DECLARED), (m) => m[1])]),
  );

  function exports(path: string, name: string): boolean {
    if (declared.get(path)?.includes(name)) return true;
    const text = textIn(tree, path);
    const listed = Array.from(text.matchAll(LISTED), ([, list = '']) => itemsOf(list)).flat();
    return OPAQUE.test(text) || listed.some((item) => namesOf(item).at(-1) === name);
  }

  function homeOf(name: string, target: string): string {
    if (exports(target, name) || target.startsWith('src/generated/')) return target;
    // It stays in its part of the project, such as src/core. With two homes, `tsc` shows the place.
    const part = /^(src\/features\/[^/]+|src\/[^/]+|[^/]+)\//.exec(target)?.[0] ?? target;
    const homes = sources.filter(
      (path) => path.startsWith(part) && declared.get(path)?.includes(name),
    );
    return homes.length === 1 ? (homes[0] ?? target) : target;
  }

  for (const path of sources) {
    edit(tree, path, (text) =>
      text.replace(NAMED_IMPORT, (statement, keyword, list, quote, specifier) => {
        const target = join(dirname(path), specifier);
        const byHome = Map.groupBy(itemsOf(list), (item) => homeOf(namesOf(item)[0] ?? '', target));
        if ([...byHome.keys()].every((home) => home === target)) return statement;
        const from = (home: string) => quote + specifierOf(path, home) + quote;
        return [...byHome]
          .map(([home, items]) => `${keyword} { ${items.join(', ')} } from ${from(home)};`)
          .join('\n');
      }),
    );
  }
}
