import { hash } from 'node:crypto';

// Begins with a host that has a dot or a port, or with localhost.
const WITHOUT_SCHEME =
  /^(localhost|[^\s/?#:@.]+(\.[^\s/?#:@.]+)+|[^\s/?#:@.]+(?=:\d))(:\d+)?([/?#]|$)/i;

/** `example.com/a`, as people type it, gains `https://`. */
export function withScheme(typed: string): string {
  return WITHOUT_SCHEME.test(typed) && !/^(tel|sms|javascript|data):/i.test(typed)
    ? `https://${typed}`
    : typed;
}

export function isWebUrl(url: string): boolean {
  return /^https?:\/\/\P{Cc}+$/iu.test(url) && URL.canParse(url);
}

/** The same for URLs that differ only in the host's letter case or a slash at the path's end. */
export function urlKey(url: string): string {
  const { protocol, username, password, host, pathname, search, hash: fragment } = new URL(url);
  const parts = [protocol, username, password, host, pathname.replace(/\/$/, ''), search, fragment];
  return hash('sha256', parts.join(' ')).slice(0, 32);
}
