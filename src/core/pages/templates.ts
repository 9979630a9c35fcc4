import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Handlebars from 'handlebars';
import { compile, type Helpers, type Render } from '../../lib/handlebars/index.ts';
import { parse, type Tree } from '../../lib/handlebars/tree.ts';
import { filesIn } from '../project.ts';
import { type HelperOptions, helpers } from './helpers.ts';
import type { Model } from './models.ts';

export interface Templates {
  /** Paths below views/, without `.hbs`. */
  names: string[];
  helpers: Helpers;
  /** The template inside every `_frame` from views/ down to its folder, outermost first. */
  renderPage(name: string, model: Model): string;
  /** Each template inside the one before it. */
  renderChain(names: string[], model: Model): string;
  /** The template alone, with a page's model as `@root`. */
  render(name: string, model: Model, root: Model): string;
}

export interface TemplateOptions {
  /** Helpers to add, or to use in place of core's. */
  helpers?: Helpers;
  /** The features' helpers. */
  ownHelpers?: Helpers;
  /** For a folder, the one that has whatever template it lacks. */
  defaultFolders?: Map<string, string>;
  /** Changes each template's tree before it is compiled. */
  rewrite?(tree: Tree, helpers: Helpers): void;
  /** Compiles each template at its first use, so a broken one fails only its own pages. */
  lazy?: boolean;
}

// Users' text cannot contain this, as it is escaped.
const TITLE_MARK = '<!--title-->';

const raw = (html: string) => new Handlebars.SafeString(html);

/** `includeTemplate` also takes `/a/b.hbs` for `a/b`. */
export const templateName = (path: string): string => path.replace(/^\/|\.hbs$/g, '');

export function loadTemplates(folder: string, options: TemplateOptions = {}): Templates {
  const names = filesIn(folder, '.hbs').map((file) => file.slice(0, -4));
  const compiled = new Map<string, Render>();
  const allHelpers = {
    ...helpers,
    ...options.ownHelpers,
    includeFrameContent: ({ data }: HelperOptions) => raw(renderChain(data.inner, data.root)),
    includeTemplate(this: unknown, path: string, { hash, data: { root, inner } }: HelperOptions) {
      const render = compiled.get(path) ?? templateOf(templateName(path));
      return raw(render(Object.keys(hash).length ? hash : this, { root, inner }));
    },
    slot: (name: string, { hash, data }: HelperOptions) =>
      raw(data.root._r.slot?.(name, hash) ?? ''),
    // A frame is rendered before its page, so the page's heading is filled in afterwards.
    pageTitle: () => raw(TITLE_MARK),
    ...options.helpers,
  };

  function templateOf(name: string): Render {
    const known = compiled.get(name);
    if (known) return known;
    const render = names.includes(name) ? compileFile(name) : templateOf(defaultFor(name));
    compiled.set(name, render);
    return render;
  }

  function defaultFor(name: string): string {
    const other = name.replace(/^[^/]+/, (own) => options.defaultFolders?.get(own) ?? own);
    if (!names.includes(other)) throw new Error(`There is no template views/${name}.hbs`);
    return other;
  }

  function compileFile(name: string): Render {
    const file = `views/${name}.hbs`;
    const tree = parse(readFileSync(join(folder, `${name}.hbs`), 'utf8'), file);
    options.rewrite?.(tree, allHelpers);
    return compile(tree, allHelpers, file);
  }

  function renderChain([outermost, ...inner]: string[], root: Model): string {
    return outermost ? templateOf(outermost)(root, { root, inner }) : '';
  }

  if (!options.lazy) names.forEach(templateOf);
  const frames = names
    .filter((name) => /(^|\/)_frame$/.test(name))
    .sort((a, b) => a.length - b.length);
  return {
    names,
    helpers: allHelpers,
    renderChain,
    render: (name, model, root) => templateOf(name)(model, { root, inner: [] }),
    renderPage(name, model) {
      const around = frames.filter((frame) => name.startsWith(frame.slice(0, -'_frame'.length)));
      const html = renderChain([...around, name], model);
      const heading = /<h1[^>]*>(.*?)<\/h1>/s.exec(html)?.[1] ?? '';
      return html.replace(TITLE_MARK, () => heading.replace(/<[^>]*>/g, '').trim());
    },
  };
}
