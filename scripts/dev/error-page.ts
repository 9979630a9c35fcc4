// Written without views, texts or the app's styles, since any of them may be what is broken.
import { readFileSync, statSync } from 'node:fs';
import { escapeUTF8 as escaped } from 'entities';
import { projectPath } from '../../src/core/project.ts';
import type { Place } from '../../src/lib/source-error.ts';
import type { Report } from './report.ts';

const LINES_AROUND = 5;
const LINES_OF_A_WHOLE_FILE = 60;

export const PAGE_HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  'content-security-policy': "default-src 'self'",
  'cache-control': 'no-store',
};

export function errorPageOf({ message, places, sql, stack }: Report): string {
  const [heading = '', ...details] = message.split('\n');
  const section = (title: string, text?: string) =>
    text ? `<h2>${title}</h2>\n<pre>${escaped(text)}</pre>` : '';
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escaped(heading)}</title>
<link rel="stylesheet" href="/_dev/error.css">
</head>
<body>
<main>
<p>Only <code>npm run dev</code> shows this page. It goes away by itself when you save a fix.</p>
<h1>${escaped(heading)}</h1>
${details.length ? `<pre>${escaped(details.join('\n').replace(/^\n+/, ''))}</pre>` : ''}
${places.map(excerptOf).join('\n')}
${section('SQL', sql)}
${section('Stack', stack)}
</main>
</body>
</html>`;
}

function excerptOf({ file, line }: Place, position: number): string {
  const path = projectPath(file);
  // A message can quote a caller's text, and that must not choose a file outside the project.
  if (file.includes('..') || !statSync(path, { throwIfNoEntry: false })?.isFile()) return '';
  const lines = readFileSync(path, 'utf8')
    .trimEnd()
    .split(/\r?\n/)
    .map((text, index) => {
      const tag = index + 1 === line ? 'mark' : 'span';
      return `<${tag}><small>${String(index + 1).padStart(4)}  </small>${escaped(text)}</${tag}>`;
    });
  const shown = line
    ? lines.slice(Math.max(0, line - 1 - LINES_AROUND), line + LINES_AROUND)
    : lines.slice(0, LINES_OF_A_WHOLE_FILE);
  return `<h2>${position > 0 && file.endsWith('.hbs') ? 'Included from ' : ''}${escaped(file)}${line ? `:${line}` : ''}</h2>\n<pre>${shown.join('')}</pre>`;
}
