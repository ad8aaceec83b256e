import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { buildTable } from '../../gatt-db/build.ts';
import { formatUuid } from '../../gatt-db/uuid.ts';
import { importDatabase } from '../../gatt-db/xml/import.ts';

export const fixture = (name) => fileURLToPath(new URL(`../../fixtures/databases/${name}`, import.meta.url));

/** A folder with these files in it, which lasts as long as the test. */
export function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), 'vgecko-gatt-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const fileWith = (content, name = 'gatt.xml') => join(folderWith({ [name]: content }), name);

export const tableOf = (...paths) => buildTable(importDatabase(paths));

export const typesOf = (table) => table.attributes.map(({ type }) => formatUuid(type)).join(' ');

/** A file whose one characteristic holds `xml`, which starts on line 4. */
export const characteristicFile = (xml) =>
  fileWith(
    `<gatt>\n<service uuid="fff0">\n<characteristic uuid="fff1">\n${xml}\n</characteristic></service></gatt>`,
  );
