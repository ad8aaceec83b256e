import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { InputError } from '../../gatt-db/input/input-error.ts';
import { readTextFile } from '../../gatt-db/input/text-file.ts';
import { importDatabase } from '../../gatt-db/xml/import.ts';
import { characteristicFile, fileWith, fixture, folderWith, tableOf } from './files.ts';

it.each([
  ['<value type="float"/>', '4: type="float" must be one of utf-8, hex, user'],
  ['<value length="-1"/>', '4: length="-1" must be a whole number'],
  ['<value length="256"/>', '4: a value of 256 bytes is too long'],
  ['<value type="hex">12g4</value>', '4: "12g4" is not hex'],
  ['<value type="hex">123</value>', '4: "123" is not hex'],
  ['<value/>\n<value/>', '5: <characteristic> has a second <value>'],
  ['<properties\nread="yes"/>', '5: read="yes" must be true or false'],
  ['<properties notfy="true"/>', '4: <properties> has no attribute "notfy"; it takes broadcast, read'],
  ['<properties read="true" READ="false"/>', '4: the attribute read is given twice'],
  ['<descripter\nuuid="2901"/>', '4: <characteristic> cannot hold <descripter>'],
  ['<descriptor/>', '4: <descriptor> needs the attribute uuid'],
  ['<descriptor\nuuid="290"/>', '5: "290" is not a UUID'],
  ['<descriptor uuid="2904" id="a"/>\n<descriptor uuid="2904" id="a"/>', '5: the id "a" is already in use'],
  ['<descriptor uuid="2904" id="a&#x9b;2J"/>', '4: "a\\u{9b}2J" is not usable as a name in C'],
  ['<capabilities>\n<capability>x</capability></capabilities>', '5: the capability "x" is not declared'],
  ['<value>', '5: malformed XML: expected </value>, to close the element on line 4'],
  ['<value>&nbsp;</value>', '4: malformed XML: undefined entity'],
  ['<value>Salt & pepper</value>', '4: malformed XML: an & that begins no entity; write it as &amp;'],
])('refuses a characteristic that holds %j', (xml, message) => {
  expect(() => importDatabase([characteristicFile(xml)])).toThrow(`gatt.xml:${message}`);
});

it.each([
  ['nothing', '', ':1: the file is empty'],
  ['JSON', '{}', ':1: this is not XML'],
  ['another root', '\n\n<html/>', ':3: <html> is not a GATT database'],
  ['a cut', '<gatt>\n<service uuid="1800">', ':2: malformed XML: unclosed tag'],
  [
    'a lost include',
    '<gatt><service uuid="1800">\r\n<include id="x"/></service></gatt>',
    ':2: no service has',
  ],
  ['deep nesting', '<gatt>'.repeat(33), ':1: elements are nested more than 32 deep'],
  ['a flood of elements', `<gatt>${'<a/>'.repeat(20_000)}`, ':1: the file has more than 20000 elements'],
  ['over 2 MiB', ' '.repeat(2 ** 21 + 1), ': the file is too large'],
  [
    'an undeclared code page',
    Buffer.from('<gatt>\n\n<!-- é --></gatt>', 'latin1'),
    ':3: this line is not valid UTF-8',
  ],
  ['cut UTF-16', Buffer.from('<gatt/>\n ', 'utf16le').subarray(0, -1), ':2: this line is not valid UTF-16LE'],
  ['an unknown encoding', '<?xml version="1.0" encoding="runes"?><gatt/>', ':1: the encoding "runes" is not'],
])('refuses a file with %s', (_, content, message) => {
  expect(() => importDatabase([fileWith(content)])).toThrow(`gatt.xml${message}`);
});

it.each([
  ['gatt_db.c', '/* generated */', ': generated C is not read; give the gatt.xml'],
  ['gatt_db.txt', '// generated\n#ifndef __GATT_DB_H', ': generated C is not read'],
  [
    'zigbee.isc',
    '#ISD afv6\nappId: zigbee',
    ': this Simplicity Studio project has no bleGattConfigurator block',
  ],
  [
    'lamp.isc',
    '#ISD afv6\n{setupId:bleGattConfigurator\n<gatt>\n<service/></gatt>\n}',
    ':4: <service> needs',
  ],
  [
    'lamp.slcp',
    'project_name: lamp',
    ': a Simplicity Studio project file holds no GATT database; give its folder',
  ],
  [
    'lamp.bgproj',
    '<project><gatt in="gatt.xml"/></project>',
    ':1: the database is in "gatt.xml"; give that file',
  ],
])('says what is wrong with %s', (name, content, message) => {
  expect(() => importDatabase([fileWith(content, name)])).toThrow(name + message);
});

it('refuses to declare an entity, so that none is ever read', () => {
  const xml = `<!DOCTYPE gatt [\n<!ENTITY other SYSTEM "other.txt">\n]>\n<gatt>&other;</gatt>`;
  const folder = folderWith({ 'gatt.xml': xml, 'other.txt': '<service uuid="1800"/>' });
  expect(() => importDatabase([join(folder, 'gatt.xml')])).toThrow(
    'gatt.xml:1: entities and other declarations',
  );
});

it('names the fragment that is at fault', () => {
  const folder = folderWith({ 'main.btconf': '<gatt/>', 'extra.xml': '<gatt>\n<service uuid="x"/></gatt>' });
  expect(() => importDatabase([folder])).toThrow('extra.xml:2: "x" is not a UUID');
});

it('refuses paths that are not one database', () => {
  const folder = folderWith({ 'a.btconf': '<gatt/>', 'b.btconf': '<gatt/>' });
  const file = join(folder, 'a.btconf');
  expect(() => importDatabase([])).toThrow('no GATT file is given');
  expect(() => importDatabase([join(folder, 'c.xml')])).toThrow('c.xml: cannot be read: no such file');
  expect(() => importDatabase([folder])).toThrow('b.btconf: a database has one .btconf');
  expect(() => importDatabase([folderWith({})])).toThrow('this folder has no gatt.xml, .isc, .btconf or');
  expect(() => importDatabase([folderWith({ 'a.isc': '', 'b.isc': '' })])).toThrow(
    '2 databases ("a.isc", "b.isc")',
  );
  expect(() => importDatabase([file, file])).toThrow('a.btconf: this file is given twice');
  expect(() => importDatabase(Array(65).fill(file))).toThrow('too many files');
});

it('reads only regular files', () => {
  expect(() => readTextFile(folderWith({}), 100)).toThrow('this is a folder');
  expect(() => readTextFile('/dev/null', 100)).toThrow('/dev/null: this is not a regular file');
});

it('answers any damage to a file with a table or with a line', () => {
  const sound = readFileSync(fixture('greenhouse.xml'));
  const file = fileWith(sound);
  const patch = fc.string({ maxLength: 4 });
  const property = fc.property(fc.nat(sound.length), fc.nat(60), patch, (at, cut, inserted) => {
    writeFileSync(
      file,
      Buffer.concat([sound.subarray(0, at), Buffer.from(inserted), sound.subarray(at + cut)]),
    );
    try {
      return tableOf(file).attributes.every(({ handle }, index) => handle === index + 1);
    } catch (error) {
      return error instanceof InputError && /gatt\.xml:\d+: /.test(error.message);
    }
  });
  expect(fc.check(property, { seed: 1, numRuns: 500 }).counterexample).toBeNull();
});
