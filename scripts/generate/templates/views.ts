import type { Field } from '../fields.ts';
import type { Names } from '../names.ts';
import { isCheckbox } from './data.ts';

export function viewFiles({ slug, one }: Names, fields: Field[]): Record<string, string> {
  const named =
    fields.find(({ type }) => type === 'string') ??
    fields.find(({ type }) => /^(url|email|text)$/.test(type));
  const title = (record: string) =>
    named ? `{{excerpt (or ${record}.${named.name} (t "${slug}.one"))}}` : `{{t "${slug}.one"}}`;
  const brief = fields
    .filter((field) => field !== named && !/^(text|url)$/.test(field.type))
    .slice(0, 3);
  const form = (heading: string, version: string, back: string) => `<section class="medium">
  <h1>{{t "${slug}.${heading}"}}</h1>
  <form class="card fields" method="post">
    {{includeTemplate "_parts/form-message"}}${version}
    {{includeTemplate "${slug}/_fields"}}
    {{includeTemplate "_parts/form-actions" back=${back}}}
  </form>
</section>
`;
  const path = `(concat "/${slug}/" ${one}.id)`;

  const views = {
    index: `<header class="heading">
  <h1>{{t "${slug}.title"}}</h1>
  <a class="button primary" href="/${slug}/new">{{t "${slug}.new"}}</a>
</header>
{{includeTemplate "_parts/search" label="core.search"}}
<div id="results" data-live>
  {{#if (or items (not _r.query.q))}}
    {{includeTemplate "${slug}/_list"}}
  {{else}}
    <p class="empty">{{t "core.no_match"}}</p>
  {{/if}}
  {{includeTemplate "_parts/pager"}}
</div>
`,
    _list: `{{#if items}}
  <ul class="rows">
    {{#each items as |record|}}
      <li>
        <div>
          <a class="title" href="/${slug}/{{id}}">${title('record')}</a>
          <p class="meta">
            <span>{{date createdAt}}</span>${brief.map((field) => `\n            <span>{{t "${slug}.fields.${field.name}"}}: ${shown(slug, field)}</span>`).join('')}
          </p>
        </div>
        <div class="row-links"><a href="/${slug}/{{id}}/edit">{{t "core.edit"}}</a></div>
      </li>
    {{/each}}
  </ul>
{{else}}
  <p class="empty">{{t "${slug}.empty"}} <a href="/${slug}/new">{{t "core.add"}}</a></p>
{{/if}}
`,
    _panel: `<section>
  {{includeTemplate "_parts/panel-heading" label="${slug}.title" path="/${slug}"}}
  {{includeTemplate "${slug}/_list"}}
</section>
`,
    new: form('new', '', `"/${slug}"`),
    _edit: form(
      'edit',
      `\n    {{includeTemplate "_parts/version" record=${one} details="${slug}/_details"}}`,
      path,
    ),
    _fields: fields.map((field, index) => `${control(slug, field, index === 0)}\n`).join(''),
    _show: `<section class="medium">
  <header class="heading">
    <h1>${title(one)}</h1>
    {{includeTemplate "_parts/record-actions" path=${path}}}
  </header>
  <div class="card">{{includeTemplate "${slug}/_details" record=${one}}}</div>
</section>
`,
    _details: `<dl class="details">
${fields.map((field) => `  <dt>{{t "${slug}.fields.${field.name}"}}</dt>\n  <dd${field.type === 'text' ? ' class="lines"' : ''}>${shown(slug, field)}</dd>`).join('\n')}
  {{#with record}}{{includeTemplate "_parts/timestamps"}}{{/with}}
</dl>
`,
  };
  return Object.fromEntries(
    Object.entries(views).map(([name, text]) => [`views/${slug}/${name}.hbs`, text]),
  );
}

function shown(slug: string, { type, name, optional }: Field): string {
  const value = `record.${name}`;
  const markup: Record<string, string> = {
    boolean: `{{t (concat "core.boolean." ${value})}}`,
    date: `{{date ${value}}}`,
    enum: `{{t (concat "${slug}.options.${name}." ${value})}}`,
    url: `<a href="{{${value}}}" rel="noreferrer">{{${value}}}</a>`,
    email: `<a href="mailto:{{encode ${value}}}">{{${value}}}</a>`,
  };
  const present = markup[type] ?? `{{${value}}}`;
  return optional ? `{{#if (eq ${value} null)}}–{{else}}${present}{{/if}}` : present;
}

function control(slug: string, field: Field, isFirst: boolean): string {
  const { type, name, optional, choices } = field;
  const labelled = `name="${name}" label="${slug}.fields.${name}"`;
  if (isCheckbox(field)) return `{{includeTemplate "_parts/checkbox" ${labelled}}}`;
  const options: Record<string, string> = {
    boolean: 'options=(choices "core.boolean." "true false")',
    enum: `options=(choices "${slug}.options.${name}." "${choices.join(' ')}")`,
  };
  const settings = [
    labelled,
    options[type] ?? field.control,
    optional ? 'optional=true' : 'required=true',
    isFirst && 'autofocus=true',
  ];
  return `{{includeTemplate "_parts/field" ${settings.filter(Boolean).join(' ')}}}`;
}
