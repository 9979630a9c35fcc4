import { execFile } from 'node:child_process';
import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import Negotiator from 'negotiator';
import { SourceError } from '../../lib/source-error.ts';
import { listsEtag } from '../http/etag.ts';
import { notFound } from '../http/problem.ts';
import { pathOf } from '../http/urls.ts';
import { filesIn, projectPath } from '../project.ts';
import type { Fault, Scripts } from './bundler.ts';

type Links = { styles: string[]; scripts: string[] };

export interface Assets {
  links: Links;
  /** One link for each file of public/css and public/js. */
  debugLinks: Links;
  /** What is served below /bundles, by path and then by encoding. */
  bundles: Map<string, Record<string, Buffer>>;
}

declare module 'fastify' {
  interface FastifyInstance {
    assets: Assets;
  }
}

/** Joins the files of public/css, and of public/js, in the order of their names. */
export async function bundleAssets(folder: string = projectPath('public')): Promise<Assets> {
  const styles = filesIn(join(folder, 'css'), '.css').map((file) => `/css/${file}`);
  const scripts = filesIn(join(folder, 'js'), '.js');
  const { joined, apart } = await bundleScripts(folder, scripts);
  const css = styles.map((path) => readFileSync(join(folder, path), 'utf8')).join('\n');

  const bundles: Assets['bundles'] = new Map();
  function keep(path: string, text: string): string {
    const identity = Buffer.from(text);
    bundles.set(path, { br: brotliCompressSync(identity), gzip: gzipSync(identity), identity });
    return path;
  }
  const hashed = (text: string) => `/bundles/app-${hash('sha256', text).slice(0, 16)}`;
  const debugFolder = apart.length ? hashed(apart.join()) : '';
  for (const [path, text] of apart)
    bundles.set(debugFolder + path, { identity: Buffer.from(text) });
  return {
    links: {
      styles: [keep(`${hashed(css)}.css`, css)],
      scripts: [keep(`${hashed(joined)}.js`, joined)],
    },
    debugLinks: { styles, scripts: scripts.map((file) => `${debugFolder}/js/${file}`) },
    bundles,
  };
}

async function bundleScripts(folder: string, files: string[]): Promise<Scripts> {
  const bundler = join(import.meta.dirname, 'bundler.ts');
  // The app's NODE_OPTIONS may load an agent or open a debugger.
  const options = {
    env: { ...process.env, NODE_OPTIONS: '' },
    maxBuffer: Number.POSITIVE_INFINITY,
  };
  const { stdout } = await promisify(execFile)(
    process.execPath,
    [bundler, folder, ...files],
    options,
  );
  const result: Scripts | Fault = JSON.parse(stdout);
  if ('reason' in result) throw new SourceError(result.reason, result.place);
  return result;
}

export function assetLinks({ url, server: { assets } }: FastifyRequest): Links {
  return /[?&]_debug_links=true\b/.test(url) ? assets.debugLinks : assets.links;
}

/** The routes that `add` makes are open to all, and skip the AuthRequest hook. */
export async function addStaticRoutes(
  app: FastifyInstance,
  add: (scope: FastifyInstance) => Promise<void>,
): Promise<void> {
  await app.register(async (scope) => {
    scope.addHook('onRoute', (route) => {
      route.config = { ...route.config, staticFile: true };
    });
    await add(scope);
  });
}

export async function addAssets(app: FastifyInstance): Promise<void> {
  app.decorate('assets', await bundleAssets());
  await addStaticRoutes(app, async (files) => {
    await files.register(fastifyStatic, { root: projectPath('public'), wildcard: false });

    files.get('/bundles/*', (request, reply) => {
      const path = pathOf(request);
      const encodings = app.assets.bundles.get(path);
      if (!encodings) throw notFound();
      const accepted = new Negotiator(request).encodings(Object.keys(encodings));
      const encoding = ['br', 'gzip'].find((each) => accepted.includes(each)) ?? 'identity';
      const etag = `"${encodeURI(path)}-${encoding}"`;
      const unchanged = listsEtag(request.headers['if-none-match'] ?? '', etag);
      if (encoding !== 'identity') reply.header('content-encoding', encoding);
      return reply
        .type(`text/${path.endsWith('.css') ? 'css' : 'javascript'}; charset=utf-8`)
        .header('cache-control', 'public, max-age=31536000, immutable')
        .headers({ vary: 'Accept-Encoding', etag })
        .code(unchanged ? 304 : 200)
        .send(unchanged ? undefined : encodings[encoding]);
    });
  });
}
