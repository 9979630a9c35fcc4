import { emailAddress } from '../../core/index.ts';
import { helpers } from '../../core/platform.ts';
import type { FieldOf, FieldOptions, None } from './field.ts';
import { TEXT, withLength } from './shared.ts';

export function email<const O extends FieldOptions<string> = None>(
  options?: O,
): FieldOf<string, O> {
  return {
    ...TEXT,
    type: 'email',
    input: withLength(emailAddress, { ...options }),
    search: 'parts',
    titleRank: 2,
    identity: (value) => `lower(${value})`,
    read: (text) => text.replace(/^mailto:/i, ''),
    control: () => ({ type: 'email' }),
    show: (value) => ({ text: String(value), href: `mailto:${helpers.encode(String(value))}` }),
    example: (n) => `name${n + 1}@example.com`,
    ...options,
  };
}
