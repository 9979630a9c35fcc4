import { SourceError } from '../lib/source-error.ts';

/** A failure that whoever runs the command can mend, so it is shown as one line with no stack. */
export class StartError extends Error {}

/** Thrown by a job, it fails the job at once, as another attempt would end the same way. */
export class PermanentError extends Error {}

export function exitWithError(error: unknown): never {
  const isExplained = error instanceof StartError || error instanceof SourceError;
  console.error(isExplained ? error.message : error);
  process.exit(1);
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

export function messageOf(error: unknown): string {
  // A refused connection to a host with several addresses has a code but no message.
  return error instanceof Error ? error.message || (codeOf(error) ?? error.name) : String(error);
}

/** Names a server without the credentials in its URL. */
export function addressOf(url: string): string {
  return url.replace(/^[^/]*\/\/(.*@)?/, '').split(/[/?]/)[0] || 'its socket';
}
