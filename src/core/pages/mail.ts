import { translatorFor } from '../i18n.ts';
import type { Mail, TemplateMail } from '../mail.ts';
import type { Templates } from './templates.ts';

const FRAME = '_mail/_frame';
// Users' text cannot match this, as its quotes and equals signs are escaped.
const PATH_IN_MARKUP = /(\s(?:href|src)=["'])(?=\/(?!\/))/g;

// Imported late, so that an app which sends no such mail never loads it.
const textOf = async (html: string): Promise<string> =>
  (await import('html-to-text')).convert(html, {
    wordwrap: false,
    selectors: [
      { selector: 'a', options: { hideLinkHrefIfSameAsText: true, linkBrackets: ['<', '>'] } },
      { selector: 'table', format: 'dataTable', options: { uppercaseHeaderCells: false } },
      ...['h1', 'h2', 'h3'].map((selector) => ({ selector, options: { uppercase: false } })),
    ],
  });

/** The template in the frame that all mails share, as HTML and as text. */
export async function renderMail(
  templates: Templates,
  publicUrl: string,
  mail: TemplateMail,
): Promise<Mail> {
  const { to, attachments, template, model } = mail;
  const language = mail.language ?? 'en';
  const root = { ...model, _r: { language, timeZone: mail.timeZone ?? 'UTC' } };
  const html = templates
    .renderChain([FRAME, template], root)
    .replace(PATH_IN_MARKUP, (start) => start + publicUrl);
  const heading = /<h1[^>]*>(.*?)<\/h1>/s.exec(html)?.[1];
  const subject = heading ? await textOf(heading) : translatorFor(language)('core.app_name');
  return { to, subject, html, text: await textOf(html), attachments };
}
