import { UnreadableFile } from './entry.ts';

// By how each begins, with one character for each byte. Its text says what to do instead.
const NOT_READ = {
  jsonlz4: /^mozLz40/,
  ldif: /^((#.*|version: ?1)?[\r\n]){0,100}dn::? ?\S/i,
  wrapped_json: /^(```|\/\/ |\/\*).*[\r\n]+(\/\/.*[\r\n]+){0,20}(\[\s*)?\{\s*"/,
  jcard: /^(\[\s*)?\[\s*"vcard"\s*,\s*\[/,
  opera: /^Opera Hotlist version/,
  office: /^\xd0\xcf.\xe0\xa1\xb1/,
  outlook: /^!BDN/,
  database: /^(SQLite format 3|\/\/ <!-- <mdb:mork)/,
  plist: /^(bplist0|(<\?xml[^>]*>\s*)?<!DOCTYPE plist)/,
  packed: /^(.\x8b[\b]|7z\xbc\xaf|Rar!|BZh\d1AY|\xfd7zXZ|[\s\S]{257}ustar\W)/,
  document: /^(%PDF-|\{\\rtf)/,
};

// Zip archives that are a document, by a member that each has.
const DOCUMENTS = {
  spreadsheet: /^(content\.xml|Index\/Document\.iwa|xl\/workbook\.bin)$/,
  document: /^(word\/document|ppt\/presentation)\.xml$/,
};

function refuseAny(formats: Record<string, RegExp>, texts: string[]): void {
  for (const [format, pattern] of Object.entries(formats)) {
    if (texts.some((text) => pattern.test(text)))
      throw new UnreadableFile(`core.import.not_read.${format}`);
  }
}

export const refuseByStart = (...starts: string[]): void => refuseAny(NOT_READ, starts);

export const refuseByMembers = (names: string[]): void => refuseAny(DOCUMENTS, names);
