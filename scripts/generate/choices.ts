import { existsSync, readFileSync } from 'node:fs';
import { z } from 'zod';
import { messageOf, StartError } from '../../src/core/errors.ts';
import type { Names } from './names.ts';

const Choices = z.object({
  fields: z.array(z.string()),
  import: z.boolean().optional(),
  personal: z.boolean().optional(),
});
/** What a feature was generated from. With them, its files can be made again as they first were. */
export type Choices = z.output<typeof Choices>;

export const choicesPath = (slug: string): string => `src/features/${slug}/generated.json`;

export function recordedChoices({ slug }: Names): Choices | null {
  const path = choicesPath(slug);
  try {
    return existsSync(path) ? Choices.parse(JSON.parse(readFileSync(path, 'utf8'))) : null;
  } catch (error) {
    throw new StartError(`${path} cannot be read: ${messageOf(error)}`);
  }
}
