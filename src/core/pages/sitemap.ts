import { escapeUTF8 } from 'entities';
import { fillPath } from '../http/endpoint.ts';
import { urlTo } from '../http/links.ts';
import { notFound } from '../http/problem.ts';
import { type PublicContext, type Responder, type Route, route } from '../http/route.ts';

// The protocol's limit for one file.
const URLS_PER_FILE = 50_000;

export const sitemapRoutes: Route[] = [
  route('GET', '/robots.txt', {
    public: true,
    undocumented: true,
    handler: ({ config }) =>
      send(
        'text/plain',
        `User-agent: *\nDisallow: ${config.basePath}/api/\nSitemap: ${config.PUBLIC_URL}/sitemap.xml\n`,
      ),
  }),

  route('GET', '/sitemap.xml', {
    public: true,
    undocumented: true,
    async handler(context) {
      const { urls, files } = await readFile(context, 1);
      if (files <= 1) return sendXml('urlset', urls);
      const locations = Array.from({ length: files }, (_, n) =>
        location(context, `/sitemap-${n + 1}.xml`),
      );
      return sendXml(
        'sitemapindex',
        locations.map((each) => `<sitemap>${each}</sitemap>`),
      );
    },
  }),

  route('GET', '/sitemap-:file.xml', {
    public: true,
    undocumented: true,
    async handler(context) {
      const { urls } = await readFile(context, Number(context.params.file));
      if (urls.length === 0) throw notFound();
      return sendXml('urlset', urls);
    },
  }),
];

/** The URLs of one file, counted from 1, and how many files there are. */
async function readFile(
  context: PublicContext,
  file: number,
): Promise<{ urls: string[]; files: number }> {
  const urls: string[] = [];
  let count = 0;
  for (const { public: open, sitemap, path, parameters } of context.request.server.endpoints) {
    if (!open || !sitemap) continue;
    const { provider, changefreq, priority } = sitemap;
    const hints = Object.entries({ changefreq, priority })
      .flatMap(([name, value]) => (value === undefined ? [] : `<${name}>${value}</${name}>`))
      .join('');
    for await (const values of provider?.(context.db) ?? (parameters.length ? [] : [{}])) {
      if (Math.ceil(++count / URLS_PER_FILE) !== file) continue;
      urls.push(`<url>${location(context, fillPath(path, values))}${hints}</url>`);
    }
  }
  return { urls, files: Math.ceil(count / URLS_PER_FILE) };
}

function location({ request }: PublicContext, path: string): string {
  return `<loc>${escapeUTF8(urlTo(request, path))}</loc>`;
}

function sendXml(root: string, children: string[]): Responder {
  const opening = `<${root} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">`;
  return send(
    'application/xml',
    ['<?xml version="1.0" encoding="UTF-8"?>', opening, ...children, `</${root}>\n`].join('\n'),
  );
}

function send(type: string, text: string): Responder {
  return ({ reply }) => reply.type(`${type}; charset=utf-8`).send(text);
}
