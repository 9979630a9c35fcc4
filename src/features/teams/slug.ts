import { randomBytes } from 'node:crypto';
import { line } from '../../core/index.ts';

/** It never has two hyphens in a row, so asking for one tells nothing about an invented slug. */
export const ChosenSlug = line(40)
  .toLowerCase()
  .regex(/^[a-z0-9]+(-[a-z0-9]+)*$/, 'teams.invalid_slug')
  .meta({ examples: ['example-team'] });

/** Always with a random end: if only a taken name got one, that would show that it is taken. */
export function inventSlug(name: string): string {
  const words = name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\p{M}/gu, '')
    .replaceAll('đ', 'd')
    .match(/[a-z0-9]+/g);
  const start = words?.join('-').slice(0, 30).replace(/-$/, '') ?? 'team';
  return `${start}--${randomBytes(4).toString('hex')}`;
}

export function isSlug(text: string): boolean {
  return /^[a-z0-9-]{1,40}$/.test(text);
}
