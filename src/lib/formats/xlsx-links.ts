import { listed, type Remark } from './entry.ts';
import type { XmlEvent } from './xml.ts';

/** Excel's own limit for a sheet is a little lower. */
export const MAX_LINKS = 70_000;

const FORMULA = /^\s*HYPERLINK\(\s*"([^"]+)"/i;

// A cell that was typed as example.org leads to http://example.org/.
const bare = (link: string): string =>
  link
    .slice(0, 10_000)
    .trim()
    .replace(/^(https?:\/\/|mailto:|tel:)|#.*|\/$/gis, '')
    .toLowerCase();

/** Finds the links of a sheet that no cell shows, and that a table therefore lacks. */
export function hiddenLinks(relations: XmlEvent['attributes'][]) {
  const targets = relations
    .filter((each) => each.get('type')?.endsWith('/hyperlink'))
    .map((each) => each.get('target') ?? '');
  const hidden = new Map(targets.map((target) => [bare(target), target]));
  return {
    seeFormula(formula: string): void {
      const target = FORMULA.exec(formula)?.[1];
      if (target && hidden.size < MAX_LINKS) hidden.set(bare(target), target);
    },
    seeValue(value: string): void {
      if (hidden.size > 0) hidden.delete(bare(value));
    },
    remarks: (): Remark[] =>
      hidden.size > 0
        ? [{ key: 'core.import.hidden_links', values: listed([...hidden.values()]) }]
        : [],
  };
}
