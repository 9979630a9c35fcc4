// A program: `node bundler.ts FOLDER a.js b.js` bundles those files of FOLDER/js, and prints JSON.
// It runs apart, so that the app keeps neither esbuild's process nor its code in memory.
import { join, relative } from 'node:path';
import esbuild from 'esbuild';
import type { Place } from '../../lib/source-error.ts';

export interface Scripts {
  /** All of the files, and what they import, as one module. */
  joined: string;
  /** Each file, and the chunks that they share, by path. Empty when a browser can run the files as they are. */
  apart: [string, string][];
}

export interface Fault {
  reason: string;
  place: Place;
}

const [folder = '', ...files] = process.argv.slice(2);
const entryPoints = files.map((file) => `./js/${file}`);

const leaveSitePaths: esbuild.Plugin = {
  name: 'Leave paths of the site to the browser',
  setup: (build) => build.onResolve({ filter: /^\// }, () => ({ external: true })),
};

const build = (options: esbuild.BuildOptions) =>
  esbuild.build({
    ...options,
    absWorkingDir: folder,
    bundle: true,
    format: 'esm',
    charset: 'utf8',
    define: { 'process.env.NODE_ENV': '"production"' },
    plugins: [leaveSitePaths],
    logLevel: 'silent',
    metafile: true,
    write: false,
  });

async function bundle(): Promise<Scripts> {
  const contents = entryPoints.map((path) => `import ${JSON.stringify(path)};`).join('\n');
  const { outputFiles, metafile } = await build({ stdin: { contents, resolveDir: folder } });
  const joined = outputFiles[0]?.text ?? '';
  const imports = Object.entries(metafile.inputs).some(
    ([name, input]) => name !== '<stdin>' && input.imports.some(({ external }) => !external),
  );
  if (!imports) return { joined, apart: [] };
  const split = await build({ entryPoints, splitting: true, outbase: 'js', outdir: 'js' });
  return {
    joined,
    apart: split.outputFiles.map(({ path, text }) => [`/${relative(folder, path)}`, text]),
  };
}

function faultOf(error: Partial<esbuild.BuildFailure>): Fault {
  const [first] = error.errors ?? [];
  if (!first?.location) throw error;
  const { file, line } = first.location;
  return { reason: first.text, place: { file: join('public', file), line } };
}

console.log(JSON.stringify(await bundle().catch(faultOf)));
