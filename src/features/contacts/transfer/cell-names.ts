import { nameOf } from '../../../lib/formats/index.ts';
import type { Placed } from './cell-lists.ts';
import { type Field, isHonorific } from './headers.ts';
import { fullName, hasWordsOf } from './parts.ts';

// So many columns of one kind are compared with the name.
const MAX_PARTS = 10;

const isFilled = ({ value }: Placed): boolean => value !== '';

/** The names and the job title, whose headers mean what their neighbours leave open. `left` is the rest. */
export function namesOf(all: (field: Field) => Placed[]) {
  const left: Placed[] = [];
  function first(cells: Placed[]): string {
    const [chosen, ...others] = cells.filter(isFilled);
    left.push(...others.filter(({ value }) => value !== chosen?.value));
    return chosen?.value ?? '';
  }

  const [firstNames, lastNames, fullNames] = [
    [...all('firstName')],
    [...all('lastName')],
    [...all('fullName')],
  ];
  // Beside only one part of the name, "Name" is the other part, unless it has them both.
  const [lacking, ...alsoLacking] = [firstNames, lastNames].filter(({ length }) => length === 0);
  const other = [...firstNames, ...lastNames].find(isFilled)?.value ?? '';
  const isWhole = ({ value }: Placed) =>
    other ? value !== other && hasWordsOf(value, other) : /\S\s/.test(value.trim());
  for (const [n, cell] of all('name').entries()) {
    const isPart = lacking && !alsoLacking.length && n < MAX_PARTS && !isWhole(cell);
    (isPart ? lacking : fullNames).push(cell);
  }

  // Outlook may have one word for both kinds of title, and then Dr or Ms comes first.
  const titles = all('title');
  const isPrefix = (cell: Placed, n: number) =>
    titles.length > 1 ? n === 0 : all('jobTitle').length > 0 || isHonorific(nameOf(cell.value));
  const prefixes = [...all('prefix'), ...titles.filter(isPrefix)].filter(isFilled);
  const jobTitle = first([
    ...all('jobTitle'),
    ...titles.filter((cell, n) => !isPrefix(cell, n)),
    ...all('profession'),
  ]);

  const [firstName, lastName] = [first(firstNames), first(lastNames)];
  const parts = [prefixes, all('middleName').filter(isFilled), all('suffix').filter(isFilled)];
  const joined = parts.map((cells) => cells.map(({ value }) => value).join(' '));
  const name =
    first(fullNames) || (firstName || lastName ? fullName(firstName, lastName, joined) : '');
  left.push(...parts.flat().filter(({ value }, n) => n >= MAX_PARTS || !hasWordsOf(name, value)));
  return { name, firstName, lastName, jobTitle, left };
}
