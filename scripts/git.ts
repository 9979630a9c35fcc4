import { execFileSync } from 'node:child_process';
import { StartError } from '../src/core/errors.ts';

export const gitBytes = (args: string[], input = ''): Buffer =>
  execFileSync('git', args, { input, maxBuffer: 2 ** 30, stdio: 'pipe' });

/** What git prints, or null if it fails or is not installed. */
export function tryGit(...args: string[]): string | null {
  try {
    return gitBytes(args).toString().trim();
  } catch {
    return null;
  }
}

/** The files that a commit has at and below this folder. */
export function blobsAt(commit: string): { path: string; id: string; executable: boolean }[] {
  const listing = gitBytes(['ls-tree', '-r', '-z', commit]).toString();
  return Array.from(listing.matchAll(/100(\d+) blob (\w+)\t([^\0]+)/g), (match) => {
    const [, mode, id = '', path = ''] = match;
    return { path, id, executable: mode === '755' };
  });
}

/** Reads them all with one process. */
export function readBlobs(ids: string[]): Buffer[] {
  let rest = gitBytes(['cat-file', '--batch'], ids.join('\n'));
  return ids.map(() => {
    const start = rest.indexOf('\n') + 1;
    const end = start + Number(rest.toString('utf8', 0, start).split(' ')[2]);
    const bytes = rest.subarray(start, end);
    rest = rest.subarray(end + 1);
    return bytes;
  });
}

export function requireCommitted(): void {
  const changes = tryGit('status', '--porcelain', '--untracked-files=normal', '--', '.');
  if (changes === null || !tryGit('ls-files', 'package.json'))
    throw new StartError('Nothing was written: an update needs the app in git, and committed.');
  if (changes)
    throw new StartError(`${changes}\nNothing was written: commit this uncommitted work first.`);
}
