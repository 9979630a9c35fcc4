import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf, messageOf, StartError } from './errors.ts';

/** The secret in `file`, generated on first use. */
export function keptSecret(file: string): string {
  try {
    if (!existsSync(file)) generate(file);
    return readFileSync(file, 'utf8').trim();
  } catch (error) {
    throw new StartError(`Cannot keep a secret in DATA_DIR: ${messageOf(error)}`);
  }
}

function generate(file: string): void {
  const secret = randomBytes(32).toString('hex');
  const draft = `${file}.${randomBytes(4).toString('hex')}`;
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(draft, secret, { mode: 0o600, flush: true });
  try {
    // Linking is atomic and never overwrites, so processes that start together agree on one secret.
    linkSync(draft, file);
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  } finally {
    rmSync(draft);
  }
}
