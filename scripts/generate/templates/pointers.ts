import { type Files, lines, type Plan, pointersOf } from '../plan.ts';
import type { Field } from '../types/field.ts';
import { writable } from './markup.ts';

/** `of-project` for `projectId`: the records of one project. */
export const listNameOf = ({ column }: Field): string =>
  `of-${column.slice(0, -3).replaceAll('_', '-')}`;

export function pointerFiles(plan: Plan): Files {
  const { slug, one, One, Many, nameColumns } = plan;
  const pointers = pointersOf(plan);
  if (pointers.length === 0) return {};
  const toRecords = pointers.filter(({ pointer }) => pointer?.feature);
  const targetOf = (feature?: string) =>
    feature
      ? `recordOf(${[feature, ...(nameColumns[feature] ?? [])].map((each) => `'${each}'`)})`
      : 'member';
  const fillOf = (field: Field) => `{
    slot: '${field.pointer?.feature}:page',
    template: '${slug}/_${listNameOf(field)}',
    load: pointingHere('${slug}', '${field.name}', ${One}Query, list${Many}),
  },`;

  return {
    [`src/features/${slug}/pointers.ts`]: `import { member, type Pointers, recordOf } from '../../core/pointers/target.ts';

export const ${one}Pointers: Pointers = {
${lines(...pointers.map(({ name, pointer }) => `${name}: ${targetOf(pointer?.feature)},`))}
};
`,
    [`src/features/${slug}/fills.ts`]: `import type { Fill } from '../../core/pages/slots.ts';
import { pointerFills, pointingHere } from '../../../src/collections/references/fills.ts';
import { ${one}Pointers } from './pointers.ts';
import { list${Many} } from './repository.ts';
import { ${One}Query } from './schema.ts';

export const ${one}Fills: Fill[] = [
${lines(`...pointerFills('${slug}', ${one}Pointers),`, ...toRecords.map(fillOf))}
];
`,
    ...Object.fromEntries(
      toRecords.map((field) => [`views/${slug}/_${listNameOf(field)}.hbs`, listBelow(plan, field)]),
    ),
  };
}

/** What the page of the record that is pointed to shows. A parent's has a form, too. */
function listBelow(plan: Plan, field: Field): string {
  const { slug, fields } = plan;
  const { name, pointer } = field;
  const id = `${slug}-${listNameOf(field)}`;
  const isOneOfSeveral =
    pointer?.feature === slug ||
    fields.some((other) => other !== field && other.pointer?.feature === pointer?.feature);
  const heading = `<h2>{{t "${slug}.title"}}${isOneOfSeveral ? ` <small>({{t "${slug}.fields.${name}"}})</small>` : ''}</h2>`;
  if (!pointer?.isParent) {
    return `<section class="below" id="${id}" data-live>
  {{#if (or items firstPage)}}
    <header class="heading">
      ${heading}
      <div class="actions">
        <a href="/${slug}?${name}={{id}}">{{t "core.see_all"}}</a>
        ${writable(plan, `<a class="button" href="/${slug}/new?${name}={{id}}">{{t "core.add"}}</a>`)}
      </div>
    </header>
    {{includeTemplate "${slug}/_list"}}
    {{includeTemplate "_pointers/pager"}}
  {{/if}}
</section>
`;
  }
  const controls = fields
    .filter((other) => other !== field)
    .flatMap(({ control }) => control?.(`scope="${id}"`) ?? []);
  const form = [
    `<form class="card fields" method="post" action="/${slug}/new?back=/${pointer.feature}/{{id}}">`,
    `  <input type="hidden" name="${name}" value="{{id}}">`,
    ...controls.map((control) => `  ${control}`),
    `  <div class="actions"><button class="primary">{{t "${slug}.add"}}</button></div>`,
    '</form>',
  ];
  const guarded = plan.personal
    ? form
    : ['{{#if (canWrite)}}', ...form.map((line) => `  ${line}`), '{{/if}}'];
  return `<section class="below">
  <header class="heading">${heading}</header>
  <div id="${id}" data-live>
    {{includeTemplate "${slug}/_list"}}
    {{includeTemplate "_pointers/pager"}}
  </div>
  ${guarded.join('\n  ')}
</section>
`;
}
