import { StartError } from '../../errors.ts';
import type { Script } from './scripts.ts';
import { type Statement, splitStatements } from './statements.ts';

export interface Work {
  statements: Statement[];
  inTransaction: boolean;
}

const NO_TRANSACTION = [
  /^(create|drop) (unique )?index concurrently\b/,
  /^reindex (schema|database|system|\w+ concurrently)\b/,
  /^alter table .* detach partition .* concurrently$/,
  /^(create|drop) (database|tablespace|subscription)\b/,
  /^(vacuum|alter system)\b/,
];
const COMMIT = /^(commit|end)( work| transaction)?( and( no)? chain)?$/;
const ROLLBACK =
  /^((rollback|abort)( work| transaction)?( and( no)? chain)?|prepare transaction \?)$/;
// Flyway's settings that only state what is done here anyway.
const HARMLESS_SETTING = /^(encoding=utf-?8|placeholderReplacement=false|shouldExecute=true)$/i;

/** A script's statements, and whether they share a transaction. */
export function workOf(script: Script): Work {
  const statements = splitStatements(script);
  if (!(configuredTransaction(script) ?? fitsInTransaction(script, statements))) {
    return { statements, inTransaction: false };
  }
  const rollback = statements.find(({ outline }) => ROLLBACK.test(outline));
  if (rollback) {
    const command = rollback.outline.replace(' ?', '').toUpperCase();
    throw new StartError(
      `Migration ${script.file} has a ${command} of its own, so it would be recorded and not applied.`,
    );
  }
  // A script's own COMMIT would keep its first half when its second half fails.
  const kept = statements.filter(({ outline }) => !COMMIT.test(outline));
  return { statements: kept, inTransaction: true };
}

function fitsInTransaction({ file }: Script, statements: Statement[]): boolean {
  const outlines = statements.map(({ outline }) => outline).filter(Boolean);
  const outside = outlines.filter((each) => NO_TRANSACTION.some((kind) => kind.test(each)));
  if (!outside.length) return true;
  if (outside.length === outlines.length) return false;
  throw new StartError(
    `Migration ${file} mixes "${outside[0]}", which cannot run in a transaction, with other ` +
      `statements. Split it, or write executeInTransaction=false in ${file}.conf.`,
  );
}

function configuredTransaction({ file, conf }: Script): boolean | undefined {
  let inTransaction: boolean | undefined;
  for (const line of conf.split('\n').map((each) => each.trim().replace(/\s*=\s*/, '='))) {
    const value = /^executeInTransaction=(true|false)$/i.exec(line)?.[1];
    if (value) inTransaction = value.toLowerCase() === 'true';
    else if (line && !line.startsWith('#') && !HARMLESS_SETTING.test(line)) {
      throw new StartError(
        `${file}.conf says ${line}, but only executeInTransaction is supported.`,
      );
    }
  }
  return inTransaction;
}
