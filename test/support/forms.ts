import { decodeHTML } from 'entities';

/** The hidden inputs of a page's forms, as a browser would send them back. */
export function hiddenIn(html) {
  const inputs = html.matchAll(/<input type="hidden" name="([^"]+)" value="([^"]*)"/g);
  return Object.fromEntries(Array.from(inputs, ([, name, value]) => [name, decodeHTML(value)]));
}
