import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import Negotiator from 'negotiator';
import { filesIn } from '../files.ts';
import { listsEtag } from '../http/etag.ts';
import { projectPath } from '../project.ts';

interface Bundle {
  path: string;
  /** The paths of the single files. */
  sources: string[];
  type: string;
  encodings: Record<string, Buffer>;
}

const styles = bundle('css', 'text/css', (source) => source);
// Each file is a module with no imports; a block keeps its names to itself in the bundle too.
const scripts = bundle('js', 'text/javascript', (source) => `{\n${source}}`);

export function assetLinks({ url }: FastifyRequest): { styles: string[]; scripts: string[] } {
  return /[?&]_debug_links=true\b/.test(url)
    ? { styles: styles.sources, scripts: scripts.sources }
    : { styles: [styles.path], scripts: [scripts.path] };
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
  await addStaticRoutes(app, async (files) => {
    await files.register(fastifyStatic, { root: projectPath('public'), wildcard: false });

    for (const { path, type, encodings } of [styles, scripts]) {
      files.get(path, (request, reply) => {
        const accepted = new Negotiator(request).encodings(['br', 'gzip']);
        const encoding = ['br', 'gzip'].find((each) => accepted.includes(each)) ?? 'identity';
        const etag = `"${path}-${encoding}"`;
        const unchanged = listsEtag(request.headers['if-none-match'] ?? '', etag);
        if (encoding !== 'identity') reply.header('content-encoding', encoding);
        return reply
          .type(`${type}; charset=utf-8`)
          .header('cache-control', 'public, max-age=31536000, immutable')
          .headers({ vary: 'Accept-Encoding', etag })
          .code(unchanged ? 304 : 200)
          .send(unchanged ? undefined : encodings[encoding]);
      });
    }
  });
}

/** Joins the files of public/css or public/js, in the order of their names. */
function bundle(kind: string, type: string, wrap: (source: string) => string): Bundle {
  const sources = filesIn(projectPath('public', kind), `.${kind}`).map(
    (file) => `/${kind}/${file}`,
  );
  const texts = sources.map((source) => wrap(readFileSync(projectPath('public', source), 'utf8')));
  const identity = Buffer.from(texts.join('\n'));
  return {
    path: `/bundles/app-${hash('sha256', identity).slice(0, 16)}.${kind}`,
    sources,
    type,
    encodings: { br: brotliCompressSync(identity), gzip: gzipSync(identity), identity },
  };
}
