import { line } from '../../core/index.ts';
import { humanize } from '../../core/platform.ts';
import type { FieldOf, FieldOptions, None } from './field.ts';
import { TEXT, withLength } from './shared.ts';

/** One line of text. */
export function string<const O extends FieldOptions<string> = None>(
  options?: O,
): FieldOf<string, O> {
  const { min = 0, max = 2048 } = options ?? {};
  return {
    ...TEXT,
    type: 'string',
    input: withLength(line(Number(max)), { ...options }),
    filter: line(2048),
    search: 'words',
    titleRank: 1,
    widensFrom: /^(url|email|enum|integer)$/,
    example: (n, { key }) =>
      `${humanize(key)} ${n + 1}`.slice(-Number(max)).trim().padEnd(Number(min), '.'),
    ...options,
  };
}
