import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInThisContext } from 'node:vm';
import Handlebars from 'handlebars';
import { messageOf, StartError } from '../errors.ts';
import { filesIn } from '../files.ts';
import { type HelperOptions, helpers } from './helpers.ts';
import type { Model } from './models.ts';

export interface Templates {
  /** Paths below views/, without `.hbs`. */
  names: string[];
  /** The template inside every `_frame` from views/ down to its folder, outermost first. */
  renderPage(name: string, model: Model): string;
}

// Printed text is escaped, so nobody's input can contain this.
const TITLE_MARK = '<!--title-->';

export function loadTemplates(folder: string): Templates {
  const handlebars = Handlebars.create();
  const raw = (html: string) => new handlebars.SafeString(html);

  handlebars.registerHelper({
    ...helpers,
    includeFrameContent: ({ data }: HelperOptions) => raw(renderChain(data.inner, data.root)),
    includeTemplate(this: unknown, name: string, { hash, data }: HelperOptions) {
      const context = Object.keys(hash).length ? hash : this;
      return raw(render(name.replace(/^\/|\.hbs$/g, ''), context, data.root, data.inner));
    },
    // A frame is rendered before its page, so the page's heading is filled in afterwards.
    pageTitle: () => raw(TITLE_MARK),
  });

  const templates = new Map(
    filesIn(folder, '.hbs').map((file) => [file.slice(0, -4), compile(handlebars, folder, file)]),
  );

  function render(name: string, context: unknown, root: Model, inner: string[]): string {
    const template = templates.get(name);
    if (!template) throw new Error(`There is no template views/${name}.hbs`);
    try {
      return template(context, { data: { root, inner } });
    } catch (error) {
      throw new Error(`views/${name}.hbs: ${messageOf(error)}`, { cause: error });
    }
  }

  function renderChain([outermost, ...inner]: string[], model: Model): string {
    return outermost ? render(outermost, model, model, inner) : '';
  }

  return {
    names: [...templates.keys()],
    renderPage(name, model) {
      const frames = name
        .split('/')
        .map((_, depth, segments) => [...segments.slice(0, depth), '_frame'].join('/'))
        .filter((frame) => templates.has(frame));
      const html = renderChain([...frames, name], model);
      const heading = /<h1[^>]*>(.*?)<\/h1>/s.exec(html)?.[1] ?? '';
      return html.replace(TITLE_MARK, () => heading.replace(/<[^>]*>/g, '').trim());
    },
  };
}

// `Handlebars.compile` waits for the first use; this finds an unknown helper at start.
function compile(
  handlebars: typeof Handlebars,
  folder: string,
  file: string,
): Handlebars.TemplateDelegate {
  const knownHelpers = Object.fromEntries(
    Object.keys(handlebars.helpers).map((name) => [name, true]),
  );
  try {
    // Indentation would be a third of a list's bytes. To keep some, as in <pre>, print it from the model.
    const source = readFileSync(join(folder, file), 'utf8').replace(/^ +/gm, '');
    const code = handlebars.precompile(source, { knownHelpers, knownHelpersOnly: true });
    return handlebars.template(runInThisContext(`(${code})`));
  } catch (error) {
    throw new StartError(`views/${file}: ${messageOf(error)}`);
  }
}
