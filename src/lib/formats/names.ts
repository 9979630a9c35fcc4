const MAX_HEADER_LENGTH = 200;
const MAX_REMEMBERED = 2000;

/** For what is asked of the same few keys in every record. */
export function remembering<T>(find: (key: string) => T): (key: string) => T {
  const known = new Map<string, { value: T }>();
  return (key) => {
    const found = known.get(key);
    if (found) return found.value;
    const value = find(key);
    if (known.size >= MAX_REMEMBERED) known.clear();
    // A copy, as a key that is cut from a file would keep its chunk alive.
    if (key.length <= MAX_HEADER_LENGTH) known.set(Buffer.from(key).toString(), { value });
    return value;
  };
}

/** A header or a key in lower case, with only its letters and digits. */
export const nameOf = remembering((header) =>
  header
    .trim()
    .slice(0, MAX_HEADER_LENGTH)
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, ''),
);

/** From each meaning's headers, as people write them between commas, to the meaning of a name. */
export function vocabulary<Meaning extends string>(
  headers: Record<Meaning, string>,
): (name: string) => Meaning | undefined {
  let meanings: Map<string, Meaning> | undefined;
  function build(): Map<string, Meaning> {
    const all = new Map<string, Meaning>();
    for (const meaning in headers)
      for (const header of headers[meaning].split(',')) all.set(nameOf(header), meaning);
    all.delete('');
    return all;
  }
  return (name) => {
    meanings ??= build();
    return meanings.get(name);
  };
}
