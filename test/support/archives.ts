import { crc32, deflateRawSync } from 'node:zlib';

const numbers = (...pairs) =>
  Buffer.concat(
    pairs.map(([size, value]) => {
      const bytes = Buffer.alloc(size);
      bytes.writeUIntLE(value, 0, size);
      return bytes;
    }),
  );

/** A zip archive of files by their names. */
export function zipOf(files, { stored = false, flags = 0 } = {}) {
  const [bodies, directory] = [[], []];
  let offset = 0;
  for (const [path, content] of Object.entries(files)) {
    const [name, bytes] = [Buffer.from(path), Buffer.from(content)];
    const packed = stored ? bytes : deflateRawSync(bytes, { level: 1 });
    const facts = numbers(
      [2, 20],
      [2, flags],
      [2, stored ? 0 : 8],
      [4, 0],
      [4, crc32(bytes)],
      [4, packed.length],
      [4, bytes.length],
      [2, name.length],
      [2, 0],
    );
    bodies.push(Buffer.from('PK\x03\x04'), facts, name, packed);
    directory.push(
      Buffer.from('PK\x01\x02\x14\0'),
      facts,
      Buffer.alloc(10),
      numbers([4, offset]),
      name,
    );
    offset += 30 + name.length + packed.length;
  }
  const [count, listing] = [Object.keys(files).length, Buffer.concat(directory)];
  const end = numbers([4, 0], [2, count], [2, count], [4, listing.length], [4, offset], [2, 0]);
  return Buffer.concat([...bodies, listing, Buffer.from('PK\x05\x06'), end]);
}

export const escapeXml = (text) => text.replace(/[<&"]/g, (char) => `&#${char.charCodeAt(0)};`);

/** Rows of texts, as a sheet has them. */
export const rowsOf = (rows) =>
  rows
    .map((cells) => cells.map((cell) => `<c t="inlineStr"><is><t>${escapeXml(cell)}</t></is></c>`))
    .map((cells) => `<row>${cells.join('')}</row>`)
    .join('');

/** An `.xlsx` file of sheets by their names. Style 1 is a date, and style 2 has five digits. */
export function workbookOf(sheets, strings = [], settings = '', links = []) {
  const each = (write) => Object.keys(sheets).map(write).join('');
  const shared = strings.map((text) => `<si>${text[0] === '<' ? text : `<t>${text}</t>`}</si>`);
  return zipOf({
    'xl/workbook.xml': `<workbook><workbookPr ${settings}/><sheets>${each((name, n) => `<sheet name="${name}" r:id="r${n}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each((_, n) => `<Relationship Id="r${n}" Target="/xl/worksheets/${n}.xml"/>`)}</Relationships>`,
    'xl/sharedStrings.xml': `<sst>${shared.join('')}</sst>`,
    'xl/worksheets/_rels/0.xml.rels': `<Relationships>${links.map((link) => `<Relationship Type="a/hyperlink" Target="${link}"/>`).join('')}</Relationships>`,
    'xl/styles.xml':
      '<styleSheet><numFmt numFmtId="164" formatCode="dd\\.mm\\.yyyy"/><numFmt numFmtId="165" formatCode="00000"/><numFmt numFmtId="166" formatCode="0 &quot;pcs&quot;"/><cellXfs><xf/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="166"/><xf numFmtId="1"/></cellXfs></styleSheet>',
    ...Object.fromEntries(
      Object.values(sheets).map((rows, n) => [
        `xl/worksheets/${n}.xml`,
        `<worksheet><sheetData>${rows}</sheetData></worksheet>`,
      ]),
    ),
  });
}
