import { z } from 'zod';
import { line, PageQuery } from '../../core/index.ts';
import { User } from '../accounts/index.ts';

export const CountedUser = User.extend({
  counts: z.record(z.string(), z.int()).describe('How many records the user owns, by feature'),
});
export type CountedUser = z.output<typeof CountedUser>;

export const UserQuery = PageQuery.extend({
  q: line(254).default('').describe('Part of a name, username or email address'),
});
export type UserQuery = z.output<typeof UserQuery>;

export const Totals = z.object({ users: z.int(), administrators: z.int(), locked: z.int() });
export type Totals = z.output<typeof Totals>;
