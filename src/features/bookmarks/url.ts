import { hash } from 'node:crypto';

/** The same for URLs that differ only in the host's letter case or a slash at the path's end. */
export function urlKey(url: string): string {
  const { protocol, username, password, host, pathname, search, hash: fragment } = new URL(url);
  const parts = [protocol, username, password, host, pathname.replace(/\/$/, ''), search, fragment];
  return hash('sha256', parts.join(' ')).slice(0, 32);
}
