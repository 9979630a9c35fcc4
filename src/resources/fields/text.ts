import { text as lines } from '../../core/index.ts';
import type { FieldOf, FieldOptions, None } from './field.ts';
import { TEXT, withLength } from './shared.ts';

/** Several lines of text. */
export function text<const O extends FieldOptions<string> = None>(options?: O): FieldOf<string, O> {
  const { min = 0, max = 100_000 } = options ?? {};
  return {
    ...TEXT,
    type: 'text',
    input: withLength(lines(Number(max)), { ...options }),
    filter: null,
    search: 'words',
    titleRank: 3,
    isWide: true,
    widensFrom: /^(string|url|email|enum|integer)$/,
    control: () => ({ rows: 5 }),
    example: (n) => `A few words, number ${n + 1}`.slice(-Number(max)).padEnd(Number(min), '.'),
    ...options,
  };
}
