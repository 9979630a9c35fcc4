import { existsSync, readFileSync } from 'node:fs';
import { basename, join, resolve, sep } from 'node:path';
import { crc32 } from 'node:zlib';
import { StartError } from '../../errors.ts';
import { filesIn } from '../../project.ts';

export interface Script {
  /** Versioned, undo or repeatable. */
  kind: string;
  file: string;
  version: string | null;
  description: string;
  sql: string;
  /** The whole path of a script in TypeScript, which has no `sql`. */
  module?: string;
  checksum: number;
  /** The text of the `.conf` file beside it. */
  conf: string;
}

/** Versions below it are the template's, and may arrive after an app's own. */
export const FIRST_APP_VERSION = '10';

const VERSION = /\d+(?:[._]\d+)*/.source;
const FILE_NAME = new RegExp(`^(?:([VU])(${VERSION})|R(?=__.))(?:__(.*))?$`);
const SUFFIX = /\.(sql|ts)$/i;

/** The scripts in the order that Flyway runs them: by version, then repeatable ones by name. */
export function readScripts(folder: string): Script[] {
  const scripts = filesIn(folder, '')
    .filter((file) => SUFFIX.test(file) && !file.split(sep).some((part) => part.startsWith('.')))
    .map((file) => readScript(folder, file));
  for (const script of scripts) {
    const twin = scripts.find((each) => each.kind === script.kind && isSameMigration(each, script));
    if (twin && twin !== script) {
      throw new StartError(`Duplicate migration: ${twin.file} and ${script.file}. Rename one.`);
    }
  }
  return scripts.sort((a, b) => {
    if (a.version && b.version) return compareVersions(a.version, b.version);
    if (a.version || b.version) return a.version ? -1 : 1;
    return a.description < b.description ? -1 : 1;
  });
}

function readScript(folder: string, file: string): Script {
  const [isNamed, kind = 'R', version, name = ''] =
    FILE_NAME.exec(basename(file).replace(SUFFIX, '')) ?? [];
  if (!isNamed) {
    throw new StartError(`Migration ${file} must be named like V1__a.sql, U1__a.sql or R__a.sql.`);
  }
  const text = readFileSync(join(folder, file), 'utf8').replace(/^\uFEFF/, '');
  const conf = join(folder, `${file}.conf`);
  return {
    kind,
    file,
    version: version?.replaceAll('_', '.') ?? null,
    description: name.replaceAll('_', ' '),
    ...(/\.ts$/i.test(file) ? { sql: '', module: resolve(folder, file) } : { sql: text }),
    checksum: crc32(text.replace(/[\r\n]/g, '')) | 0,
    conf: existsSync(conf) ? readFileSync(conf, 'utf8') : '',
  };
}

export function readVersion(text: string): string {
  if (new RegExp(`^${VERSION}$`).test(text)) return text.replaceAll('_', '.');
  throw new StartError(`${text} is not a version, such as 9 or 9.1.`);
}

/** V9.1, V9.2 and so on, which reach an app at any time and in any order. */
export function isTemplateUpdate(version: string): boolean {
  return compareVersions(version, '9') > 0 && compareVersions(version, FIRST_APP_VERSION) < 0;
}

type Identity = Pick<Script, 'version' | 'description'>;

export function isSameMigration(a: Identity, b: Identity): boolean {
  if (a.version && b.version) return compareVersions(a.version, b.version) === 0;
  return a.version === b.version && a.description === b.description;
}

/** Part by part and by number, so 10 follows 9, and 1.0 is 1. */
export function compareVersions(a: string, b: string): number {
  const [left, right] = [a.split('.'), b.split('.')];
  for (let part = 0; part < Math.max(left.length, right.length); part++) {
    const difference = BigInt(left[part] ?? 0) - BigInt(right[part] ?? 0);
    if (difference) return Number(difference);
  }
  return 0;
}

export function nextVersion(folder: string): bigint {
  const last = readScripts(folder).findLast(({ version }) => version)?.version;
  const next = BigInt(last?.split('.')[0] ?? 0) + 1n;
  return next > BigInt(FIRST_APP_VERSION) ? next : BigInt(FIRST_APP_VERSION);
}
