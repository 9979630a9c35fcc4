// The help desk's tickets, and copies of them that each have one thing more.
import type { Declaration } from '../../src/resources/declaration.ts';
import { field, resource } from '../../src/resources/index.ts';

const ticket = {
  title: field.string(),
  projectId: field.ref('bench-projects'),
  assigneeId: field.member(),
  status: field.enum(['open', 'closed'], { default: 'open' }),
  priority: field.enum(['low', 'high'], { default: 'low' }),
};

const DECLARATIONS: Record<string, Declaration> = {
  projects: { fields: { name: field.string() } },
  tickets: { fields: ticket, import: true },
  histories: { fields: ticket, history: true },
  rules: { fields: ticket, onWrite() {} },
  assignments: {
    fields: ticket,
    access: { read: [{ user: 'assigneeId' }], create: [{ user: 'assigneeId' }] },
  },
  bills: {
    fields: {
      ...ticket,
      dueOn: field.date({ optional: true }),
      hours: field.integer(),
      cost: field.money('EUR'),
    },
    sorts: ['title', 'dueOn', 'cost'],
    columns: ['title', 'projectId', 'dueOn', 'cost'],
  },
};

/** Their names begin with `bench-`, so that they are none of an app's own. */
export const desk = Object.entries(DECLARATIONS).map(([name, declaration]) => ({
  ...resource(`bench-${name}`, declaration).feature(),
  // They have no snapshot on disk, which the start would ask for.
  start: undefined,
}));
