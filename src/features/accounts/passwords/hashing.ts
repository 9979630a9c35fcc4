import { argon2, randomBytes, timingSafeEqual } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { promisify } from 'node:util';
import { overloaded, Semaphore } from '../../../core/platform.ts';
import { isDemoPassword, type StoredUser } from '../schema.ts';

interface Cost {
  memory: number;
  passes: number;
  parallelism: number;
}

// OWASP's minimum for Argon2id. Each hash names its own cost, so raising this locks nobody out.
const COST: Cost = { memory: 19_456, passes: 2, parallelism: 1 };
const PHC_FORMAT = /^\$argon2id\$v=19\$m=(\d+),t=(\d+),p=(\d+)\$([^$]+)\$([^$]+)$/;

// A hash with any other salt is of format 1, which folded lookalikes such as ² and 2 before hashing.
const SALT_BYTES = 18;

// A burst of sign-ins leaves a core, and one of Node's four worker threads, to everyone else.
const hashing = new Semaphore({
  refusal: overloaded,
  running: Math.min(Math.max(availableParallelism() - 1, 1), 3),
  waiting: 64,
});

/** The columns of a user who has this password. */
export async function storedPassword(
  password: string,
): Promise<Pick<StoredUser, 'passwordHash' | 'demo'>> {
  return { passwordHash: await hashPassword(password), demo: isDemoPassword(password) };
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(SALT_BYTES);
  const key = await derive(password, salt, COST, 32);
  const cost = `m=${COST.memory},t=${COST.passes},p=${COST.parallelism}`;
  return `$argon2id$v=19$${cost}$${unpadded(salt)}$${unpadded(key)}`;
}

/** Without a hash it does the same work, so the time taken does not tell who has an account. */
export async function isPasswordOf(password: string, hash: string | undefined): Promise<boolean> {
  const [, memory, passes, parallelism, salt, key] = PHC_FORMAT.exec(hash ?? '') ?? [];
  if (!salt || !key) {
    await hashPassword(password);
    return false;
  }
  const cost = { memory: Number(memory), passes: Number(passes), parallelism: Number(parallelism) };
  const expected = Buffer.from(key, 'base64');
  const actual = await derive(password, Buffer.from(salt, 'base64'), cost, expected.length);
  return timingSafeEqual(actual, expected);
}

function derive(password: string, nonce: Buffer, cost: Cost, tagLength: number): Promise<Buffer> {
  // Keyboards differ in whether they send an accented letter as one character or as two.
  const message = password.normalize(nonce.length === SALT_BYTES ? 'NFC' : 'NFKC');
  return hashing.run('all', () =>
    promisify(argon2)('argon2id', { message, nonce, tagLength, ...cost }),
  );
}

function unpadded(bytes: Buffer): string {
  return bytes.toString('base64').replace(/=+$/, '');
}
