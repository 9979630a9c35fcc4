import { globSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { messageOf, StartError } from '../../src/core/errors.ts';
import { snapshotPath } from '../../src/resources/snapshot.ts';
import { tables } from '../../src/resources/table.ts';
import { carryOut } from '../generate/outcome.ts';
import { describeApp } from '../offline-app.ts';
import { diffOf } from './index.ts';

const USAGE =
  'Usage: npm run db -- diff [--rename tickets.title:subject] [--drop tickets.note] [--by-hand tickets.size] [--dry-run]';

function readFlags(args: string[]) {
  const several = { type: 'string', multiple: true } as const;
  try {
    const options = { rename: several, drop: several, 'by-hand': several };
    return parseArgs({ args, options: { ...options, 'dry-run': { type: 'boolean' } } }).values;
  } catch (error) {
    throw new StartError(`${messageOf(error).split('. ')[0]}.\n${USAGE}`);
  }
}

/** `npm run db -- diff`. It needs no database. */
export async function diff(args: string[]): Promise<string[]> {
  const { rename, drop, 'by-hand': byHand, 'dry-run': dryRun } = readFlags(args);
  if (rename?.some((flag) => !flag.includes(':'))) throw new StartError(USAGE);
  await describeApp();
  const declared = [...tables.values()];
  const orphans = globSync('src/features/**/*.snapshot.json').filter(
    (path) => !declared.some((table) => snapshotPath(table) === path),
  );
  return carryOut(diffOf(declared, { rename, drop, byHand, orphans }), dryRun);
}
