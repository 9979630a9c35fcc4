// Controls, and the marks that make "gpj.exe" read as "exe.jpg".
const HIDDEN = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;

/** The last part of a path, with nothing hidden in it. Empty if no name is left. */
export function cleanName(given: string): string {
  const name = given.split(/[/\\]/).at(-1) ?? '';
  return name.replace(HIDDEN, '').trim().replace(/^\.+$/, '');
}

/** A form sends a quote and a line break in a file's name as these three. */
export function fromMultipart(name: string): string {
  return name.replace(/%(22|0D|0A)/g, (code) => decodeURIComponent(code));
}
