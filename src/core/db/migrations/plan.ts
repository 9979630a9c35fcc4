import { StartError } from '../../errors.ts';
import type { Entry } from './history.ts';
import {
  compareVersions,
  FIRST_APP_VERSION,
  isSameMigration,
  isTemplateUpdate,
  type Script,
} from './scripts.ts';

export const FAULTS = {
  failed: 'is recorded as failed. Reverse what it left, then run `npm run db -- repair`.',
  edited: 'was edited after it was applied. Restore it, and make the change in a new migration.',
  missing: 'was applied, but its file is missing. Restore it.',
  deleted: 'was applied, but its file is missing. Restore it, or run `npm run db -- repair`.',
  'out of order': 'is out of order: a later version is applied. Give it a higher version.',
};

// Baselines, and the Java migrations of a database that Flyway has managed, have no file here.
const HAS_FILE = /^(SQL|SCRIPT)$/;

export type Status =
  | { file: string; state: 'pending'; script: Script }
  | { file: string; state: 'applied' | 'ahead' | 'below baseline' | keyof typeof FAULTS };

/** Compares the files with the history. */
export function statusOfAll(allScripts: Script[], applied: Entry[]): Status[] {
  const scripts = allScripts.filter(({ kind }) => kind !== 'U');
  const unknown = applied.filter((entry) => !scripts.some((each) => isSameMigration(each, entry)));
  const known = applied.filter((entry) => !unknown.includes(entry));
  const firstAhead = unknown.find((entry) => isAhead(entry, scripts, known));
  const withoutFile = unknown.map((entry): Status => {
    const { script: file, type, success, version, installedRank } = entry;
    if (success && !HAS_FILE.test(type)) return { file, state: 'applied' };
    const cameWithNewerCode = version
      ? isAhead(entry, scripts, known)
      : firstAhead && installedRank > firstAhead.installedRank;
    if (cameWithNewerCode) return { file, state: 'ahead' };
    if (!success) return { file, state: 'failed' };
    return { file, state: version ? 'missing' : 'deleted' };
  });
  return [...withoutFile, ...scripts.map((script) => statusOf(script, applied))];
}

export function requireSound(statuses: Status[]): Status[] {
  const faults = statuses.flatMap(({ file, state }) =>
    Object.entries(FAULTS).flatMap(([fault, advice]) =>
      fault === state ? `Migration ${file} ${advice}` : [],
    ),
  );
  if (faults.length) throw new StartError(faults.join('\n'));
  return statuses;
}

/** Whether newer code applied this version, which has no file here. Otherwise its file was lost. */
function isAhead(
  { version, type, installedRank }: Entry,
  scripts: Script[],
  known: Entry[],
): boolean {
  if (!version || !HAS_FILE.test(type)) return false;
  const later = known.filter((each) => each.version && each.installedRank > installedRank);
  if (isTemplateUpdate(version)) return !later.some((each) => isTemplateUpdate(each.version ?? ''));
  const isAbove = (each: Script | Entry) => compareVersions(each.version ?? '-1', version) > 0;
  // An early version of the template's that came last, with a feature that was added.
  const cameLate = compareVersions(version, FIRST_APP_VERSION) < 0 && known.some(isAbove);
  return !scripts.some(isAbove) || (cameLate && later.length === 0);
}

function statusOf(script: Script, applied: Entry[]): Status {
  const { file, version, checksum, description } = script;
  const entry = applied.find((each) => isSameMigration(each, script));
  if (entry && !entry.success) return { file, state: 'failed' };
  if (entry?.checksum === checksum && entry.description === description) {
    return { file, state: 'applied' };
  }
  if (!version) return { file, state: 'pending', script };

  const reached = applied.filter((each) => compareVersions(each.version ?? '-1', version) >= 0);
  if (
    reached.some((each) => each.type.endsWith('BASELINE') && covers(each.version ?? '', version))
  ) {
    return { file, state: 'below baseline' };
  }
  if (entry) return { file, state: 'edited' };
  const isLate = reached.length > 0 && compareVersions(version, FIRST_APP_VERSION) >= 0;
  return isLate ? { file, state: 'out of order' } : { file, state: 'pending', script };
}

/** A baseline among the app's own versions says nothing of the template's later updates. */
export function covers(baseline: string, version: string): boolean {
  if (isTemplateUpdate(version) && compareVersions(baseline, FIRST_APP_VERSION) >= 0) return false;
  return compareVersions(version, baseline) <= 0;
}
