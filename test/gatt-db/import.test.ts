import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { buildTable } from '../../gatt-db/build.ts';
import { namedHandles } from '../../gatt-db/header.ts';
import { Property } from '../../gatt-db/table.ts';
import { importDatabase } from '../../gatt-db/xml/import.ts';
import { characteristicFile, fileWith, fixture, folderWith, tableOf, typesOf } from './files.ts';

const GREENHOUSE = fixture('greenhouse.xml');
const handlesOf = (table) => Object.fromEntries(namedHandles(table));
const valueIn = (xml) => tableOf(characteristicFile(xml)).attributes[2];

describe('a gatt.xml', () => {
  it('gives each id its handle', () => {
    expect(handlesOf(tableOf(GREENHOUSE))).toEqual({
      generic_attribute: 1,
      service_changed_char: 3,
      database_hash: 6,
      client_support_features: 8,
      device_name: 11,
      battery: 12,
      battery_level: 14,
      climate: 16,
      temperature: 19,
      temperature_format: 22,
      valves: 23,
      schedule: 25,
    });
  });

  it('has four handles fewer when caching is turned off', () => {
    expect(handlesOf(buildTable(importDatabase([GREENHOUSE], { caching: false }))).device_name).toBe(7);
  });

  it.each([
    ['<value>a b </value>', '61206220'],
    ['<value>\n    ab\n  </value>', '6162'],
    ['<value>0x00</value>', '30783030'],
    ['<value>&lt;<![CDATA[&]]><!-- no -->&#x41;</value>', '3c2641'],
    ['<value length="2">aé</value>', '61c3'],
    ['<value type="hex" length="3">1</value>', '010000'],
    ['<value type="HEX" length="0x2">0xA1B2C3</value>', 'a1b2'],
    ['<value type="hex">0x01, 0x02\n03:04</value>', '01020304'],
    ['<value type="hex" length="4" variable_length="true"/>', ''],
    ['<value type="hex" length="1" max_length="4" variable_length="true">0102</value>', '0102'],
    ['<value length="0">ab</value>', '6162'],
    ['<value type="hex" length="0" variable_length="true">2a</value>', '2a'],
    ['<value length="2" max_length="0" variable_length="true">ab</value>', '6162'],
    ['<value type="user" length="1">00</value>', ''],
  ])('reads %j as "%s"', (xml, hex) => {
    expect(valueIn(xml).initialValue.toString('hex')).toBe(hex);
  });

  it.each([
    ['<properties/>', 0],
    ['<properties bonded_read="true" encrypted_write="true"/>', Property.read | Property.write],
    ['<properties><write_no_response encrypted="true"/></properties>', Property.writeWithoutResponse],
    ['<properties encrypted_notify="true"/>', Property.notify],
    ['<properties encrypted_notify="true" indicate="true"/>', Property.indicate],
    ['<properties read="false" broadcast="true"><read/></properties>', Property.read | Property.broadcast],
  ])('reads %s as the bits %i', (xml, properties) => {
    expect(valueIn(xml).properties).toBe(properties);
  });

  it('gathers requirements from both styles', () => {
    const { requires } = valueIn(
      '<properties bonded_notify="true"><indicate encrypted="true"/></properties>',
    );
    expect(requires.notify).toEqual({ encrypted: true, authenticated: false, bonded: true });
    expect(requires.read).toEqual({ encrypted: false, authenticated: false, bonded: false });
  });

  it('takes a characteristic without properties as a readable constant', () => {
    expect(valueIn('<value>a</value>')).toMatchObject({ properties: Property.read, storage: 'constant' });
  });

  it('hides what is not discoverable', () => {
    const { attributes } = tableOf(characteristicFile('<properties read="true" discoverable="false"/>'));
    expect(attributes.map(({ discoverable }) => discoverable)).toEqual([true, false, false]);
  });

  it('reads a writable description and an aggregate', () => {
    const table = tableOf(
      characteristicFile(`<aggregate><attribute id="format"/></aggregate><descriptor id="format" uuid="2904"/>
        <description><properties read="true" write="true"/><value length="9">a</value></description>`),
    );
    expect(typesOf(table)).toBe('2800 2803 fff1 2901 2904 2905 2900');
    expect(table.attributes.slice(5).map(({ initialValue }) => initialValue.toString('hex'))).toEqual([
      '0500',
      '0200',
    ]);
  });

  it('lets two services share an id, and includes the first', () => {
    const { attributes } = tableOf(
      fileWith(
        '<gatt><service id="s" uuid="180f"/><service id="s" uuid="180a"><include id="s"/></service></gatt>',
      ),
    );
    expect(attributes[2].initialValue.toString('hex')).toBe('010001000f18');
  });

  it('names a client configuration only if it is of type user', () => {
    const named = (type) =>
      handlesOf(
        tableOf(characteristicFile(`<descriptor id="c" uuid="2902"><value type="${type}"/></descriptor>`)),
      );
    expect([named('hex'), named('user')]).toEqual([{}, { c: 4 }]);
  });
});

describe('a btconf', () => {
  const service = (uuid) => `<gatt><service uuid="${uuid}"/></gatt>`;
  const servicesOf = (...paths) => importDatabase(paths).services.map(({ uuid }) => uuid);

  it('gives, with its fragment, the table of the same database in a gatt.xml', () => {
    expect(importDatabase([fixture('greenhouse-btconf')]).generator).toBe('3.x');
    expect(tableOf(fixture('greenhouse-btconf'))).toEqual(
      buildTable({ ...importDatabase([GREENHOUSE]), generator: '3.x' }),
    );
  });

  /** The attributes of one service, from a .btconf and from a gatt.xml. */
  const inBoth = (uuid, characteristics) =>
    ['a.btconf', 'gatt.xml'].map(
      (name) =>
        tableOf(fileWith(`<gatt><service uuid="${uuid}">${characteristics}</service></gatt>`, name))
          .attributes,
    );

  it('shortens a 16-bit UUID that is written in full, which a gatt.xml does not', () => {
    const full = (start) => `${start}-0000-1000-8000-00805F9B34FB`;
    const [newer, older] = inBoth(
      full('0000180F'),
      `<characteristic uuid="${full('00002a19')}"/><characteristic uuid="${full('00012a19')}"/>`,
    );
    expect(newer.slice(0, 2).map(({ initialValue }) => initialValue.toString('hex'))).toEqual([
      '0f18',
      '020300192a',
    ]);
    expect([newer[4].type.length, older[2].type.length]).toEqual([16, 16]);
  });

  it('guards only an automatic client configuration, and takes no write command to it', () => {
    const guarded = '<properties><indicate bonded="true"/></properties>';
    const written = '<descriptor uuid="2902"><properties><read/><write/></properties></descriptor>';
    const tables = inBoth(
      '180f',
      `<characteristic uuid="2a19">${guarded}${written}</characteristic><characteristic uuid="2a1a">${guarded}</characteristic>`,
    );
    const summary = (table) =>
      [3, 6].flatMap((index) => [table[index].requires.write.bonded, table[index].properties]);
    expect(tables.map(summary)).toEqual([
      [false, 0x0a, true, 0x0a],
      [true, 0x0a, true, 0x0e],
    ]);
  });

  it('holds values of up to 512 bytes', () => {
    const holding = (length) =>
      fileWith(
        `<gatt><service uuid="fff0"><characteristic uuid="fff1"><value length="${length}"/></characteristic></service></gatt>`,
        'a.btconf',
      );
    expect(tableOf(holding(512)).attributes[2].maxLength).toBe(512);
    expect(() => tableOf(holding(513))).toThrow('the stack holds at most 512');
  });

  it('comes first, and its fragments follow as they are listed, or by name in a folder', () => {
    const files = { 'b.xml': service('000b'), 'a.xml': service('000a'), 'z.btconf': service('0001') };
    const folder = folderWith({ ...files, '._a.xml': 'junk', 'notes.txt': 'junk' });
    expect(servicesOf(...Object.keys(files).map((name) => join(folder, name)))).toEqual([
      '0001',
      '000b',
      '000a',
    ]);
    expect(servicesOf(folder)).toEqual(['0001', '000a', '000b']);
  });

  it('lets a fragment amend the nodes that share its instance_id', () => {
    const table = tableOf(
      folderWith({
        'main.btconf': `<gatt><service uuid="fff0" instance_id="s">
          <characteristic uuid="fff1" instance_id="c"><value>old</value></characteristic></service></gatt>`,
        'more.xml': `<gatt><service instance_id="s" advertise="true"><characteristic uuid="fff2"/>
          <characteristic instance_id="c"><value>new</value></characteristic></service></gatt>`,
      }),
    );
    expect(typesOf(table)).toBe('2800 2803 fff1 2803 fff2');
    expect([table.attributes[0].advertised, table.attributes[2].initialValue.toString()]).toEqual([
      true,
      'new',
    ]);
  });

  it('drops a written Generic Attribute service for its own, which a gatt.xml does not', () => {
    const xml = '<gatt generic_attribute_service="true"><service uuid="1801"/></gatt>';
    expect([servicesOf(fileWith(xml, 'a.btconf')), servicesOf(fileWith(xml))]).toEqual([[], ['1801']]);
  });
});

describe('a Simplicity Studio project', () => {
  const xml = (name) =>
    `<gatt><service uuid="1800"><characteristic uuid="2a00"><value>${name}</value></characteristic></service></gatt>`;
  const isc = (name) =>
    `#ISD afv6\r\n{setupId:other\r\n}\r\n{setupId:bleGattConfigurator\r\n<?xml version="1.0"?><project>${xml(name)}</project>\r\n}\r\n{setupId:last\r\n}\r\n`;
  const nameIn = (path) => tableOf(path).attributes[2].initialValue.toString();

  it('has its database read out of the .isc, braces and all', () => {
    expect(nameIn(fileWith(isc('a\n}\nb'), 'lamp.isc'))).toBe('a\n}\nb');
  });

  it('is given by its folder, where config/btconf counts before gatt.xml, and that before an .isc', () => {
    const files = { 'lamp.isc': isc('isc'), 'hardware.xml': '<hardware/>' };
    expect(nameIn(folderWith(files))).toBe('isc');
    files['gatt.xml'] = xml('xml');
    expect(nameIn(folderWith(files))).toBe('xml');
    files['config/btconf/gatt_configuration.btconf'] = xml('btconf');
    expect([nameIn(folderWith(files)), nameIn(join(folderWith(files), 'config'))]).toEqual([
      'btconf',
      'btconf',
    ]);
  });
});

describe('a file as people save it', () => {
  const text = readFileSync(GREENHOUSE, 'utf8');
  const declaring = (encoding) => text.replace('UTF-8', encoding);

  it.each([
    ['a byte-order mark', `\ufeff${text}`],
    ['UTF-16 with a mark', Buffer.from(`\ufeff${declaring('UTF-16')}`, 'utf16le')],
    ['big-endian UTF-16 with a mark', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['UTF-16 without a mark', Buffer.from(text, 'utf16le')],
    ['big-endian UTF-16 without a mark', Buffer.from(text, 'utf16le').swap16()],
    ['UTF-8 that still declares UTF-16', declaring('utf-16')],
    ['a declared code page', Buffer.from(declaring('ISO-8859-1'), 'latin1')],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['blank lines ahead of the declaration', `\n\n  ${text}`],
    [
      'upper-case attributes',
      text.replace(/ (uuid|type|read|enable)="[^"]*"/g, (each) => each.toUpperCase()),
    ],
    ['spaces around attribute values', text.replace(/ (uuid|id|length|read)="([^"]*)"/g, ' $1 = " $2 "')],
    ['a DOCTYPE that points elsewhere', text.replace('<gatt ', '<!DOCTYPE gatt SYSTEM "missing.dtd"><gatt ')],
  ])('gives the same table with %s', (_, content) => {
    expect(tableOf(fileWith(content))).toEqual(tableOf(GREENHOUSE));
  });

  it('keeps the characters that windows-1252 adds to Latin-1', () => {
    const content = Buffer.from(declaring('windows-1252').replace('Gewächshaus', '\x80\x99'), 'latin1');
    expect(tableOf(fileWith(content)).attributes[10].initialValue.toString()).toBe('€™');
  });
});
