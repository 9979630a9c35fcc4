import { MAX_TAG_LENGTH, MAX_TAGS } from '../../../collections/index.ts';

/** The folders around the current place in a file. No step costs more in a deeper one. */
export class Folders {
  readonly #path: string[] = [];
  readonly #depths = new Map<string, number>();

  enter(name: string): void {
    // Cut only where it stays too long to be a tag, so that it is refused all the same.
    const folder = name.slice(0, 2 * MAX_TAG_LENGTH + 2);
    this.#path.push(folder);
    if (folder && !this.#depths.has(folder)) this.#depths.set(folder, this.#path.length);
  }

  rename(name: string): void {
    this.leave();
    this.enter(name);
  }

  leave(): void {
    const depth = this.#path.length;
    const folder = this.#path.pop() ?? '';
    if (this.#depths.get(folder) === depth) this.#depths.delete(folder);
  }

  /** Outermost first. One more than a record may have is enough for it to be refused. */
  names(): string[] {
    return this.#depths
      .keys()
      .take(MAX_TAGS + 1)
      .toArray();
  }
}
