import { titleField } from '../fields.ts';
import { filtersOf, hasTags, homeOf, lines, type Plan } from '../plan.ts';
import { argumentsOf, type Field } from '../types/field.ts';
import { titleOf, writable } from './markup.ts';

/** By name. */
export function listViews(plan: Plan): Record<string, string> {
  const { slug } = plan;
  const filters = filtersOf(plan).map(({ filter }) => `${filter?.control}\n`);
  const panel = `<section>
  {{includeTemplate "_parts/panel-heading" label="${slug}.title" path="/${slug}"}}
  {{includeTemplate "${slug}/_list"}}
</section>
`;
  return {
    index: heading(plan) + (hasTags(plan) ? resultsWithTags(plan) : results(plan)),
    _list: rows(plan),
    ...(filters.length > 0 && { _filters: filters.join('') }),
    ...(!homeOf(plan) && { _panel: panel }),
    ...(plan.transfer && { import: `{{includeTemplate "_collection/records" path="/${slug}"}}\n` }),
  };
}

function heading(plan: Plan): string {
  const { slug } = plan;
  const add = writable(
    plan,
    `<a class="button primary" href="/${slug}/new">{{t "${slug}.new"}}</a>`,
  );
  // With tags, the link to the import is beside the list.
  const actions =
    plan.transfer && !hasTags(plan)
      ? `<div class="actions">
    {{includeTemplate "_collection/transfer-link" path="/${slug}"}}
    ${add}
  </div>`
      : add;
  return `<header class="heading">
  <h1>{{t "${slug}.title"}}</h1>
  ${actions}
</header>
`;
}

const filtersArgument = (plan: Plan) =>
  filtersOf(plan).length > 0 && `filters="${plan.slug}/_filters"`;

function anyOf(names: string[]): string {
  const values = names.map((name) => `_r.query.${name}`).join(' ');
  return names.length > 1 ? `(or ${values})` : values;
}

function results(plan: Plan): string {
  const narrowed = anyOf(['q', ...filtersOf(plan).map(({ name }) => name)]);
  return `{{includeTemplate "_parts/search" ${argumentsOf('label="core.search"', filtersArgument(plan))}}}
<div id="results" data-live>
  {{#if (or items (not ${narrowed}))}}
    {{includeTemplate "${plan.slug}/_list"}}
  {{else}}
    <p class="empty">{{t "core.no_match"}}</p>
  {{/if}}
  {{includeTemplate "_parts/pager"}}
</div>
`;
}

function resultsWithTags(plan: Plan): string {
  const filtered = anyOf(filtersOf(plan).map(({ name }) => name));
  return `{{includeTemplate "_collection/browse" ${argumentsOf(
    `path="/${plan.slug}" rows="${plan.slug}/_list" search="core.search"`,
    filtersArgument(plan),
    filtered && `filtered=${filtered}`,
    !plan.transfer && 'withoutImport=true',
  )}}}
`;
}

function rows(plan: Plan): string {
  const { slug, fields } = plan;
  const others = fields.filter((field) => field !== titleField(fields) && field.inRow);
  const brief = others.filter((field, n) => n < 3 || field.filter || field.inRow !== true);
  function inRow({ name, shown, inRow, pointer }: Field): string {
    if (typeof inRow === 'string') return inRow;
    const labelled = `<span>{{t "${slug}.fields.${name}"}}: ${shown}</span>`;
    // On the page of what it points to, a row need not say so.
    return pointer?.feature
      ? `{{#unless (eq record.${name} ../within)}}${labelled}{{/unless}}`
      : labelled;
  }
  const tagged = hasTags(plan);
  return `{{#if items}}
  <ul class="rows">
    {{#each items as |record|}}
${lines(
  '      <li>',
  tagged &&
    '        {{#if @root.selectable}}<input type="checkbox" name="ids" value="{{id}}" aria-labelledby="title-{{id}}">{{/if}}',
)}
        <div>
          <a class="title"${tagged ? ' id="title-{{id}}"' : ''} href="/${slug}/{{id}}">${titleOf(plan, 'record')}</a>
          <p class="meta">
            ${['<span>{{date createdAt}}</span>', ...brief.map(inRow)].join('\n            ')}
          </p>
        </div>
        ${writable(plan, `<div class="row-links"><a href="/${slug}/{{id}}/edit">{{t "core.edit"}}</a></div>`)}
      </li>
    {{/each}}
  </ul>
{{else}}
  <p class="empty">{{t "${slug}.empty"}}${addLink(plan)}</p>
{{/if}}
`;
}

function addLink(plan: Plan): string {
  const link = writable(plan, ` <a href="/${plan.slug}/new">{{t "core.add"}}</a>`);
  const hasParent = plan.fields.some(({ pointer }) => pointer?.isParent);
  return hasParent ? `{{#unless within}}${link}{{/unless}}` : link;
}
