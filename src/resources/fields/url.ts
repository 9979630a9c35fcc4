import { webUrl } from '../../core/index.ts';
import type { FieldOf, FieldOptions, None } from './field.ts';
import { TEXT, withLength } from './shared.ts';

/** An http or https address. */
export function url<const O extends FieldOptions<string> = None>(options?: O): FieldOf<string, O> {
  return {
    ...TEXT,
    type: 'url',
    input: withLength(webUrl, { ...options }),
    search: 'parts',
    titleRank: 2,
    control: () => ({ inputmode: 'url' }),
    show(value) {
      const text = String(value);
      return { text, href: /^https?:\/\//i.test(text) ? text : undefined };
    },
    example: (n) => `https://example.com/${n + 1}`,
    ...options,
  };
}
