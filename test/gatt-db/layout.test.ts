import { describe, expect, it } from 'vitest';
import { buildTable } from '../../gatt-db/build.ts';
import { Database } from '../../gatt-db/database.ts';
import { hashInput } from '../../gatt-db/hash.ts';
import { STOCK_TABLE } from '../../gatt-db/stock.ts';
import { Property } from '../../gatt-db/table.ts';
import { aesCmac } from '../../radio/base/aes.ts';
import { typesOf } from './files.ts';

const withOne = (characteristic) =>
  buildTable({ services: [{ uuid: 'fff0', characteristics: [{ uuid: 'fff1', ...characteristic }] }] });
const hexAt = (table, handle) => table.attributes[handle - 1].initialValue.toString('hex');

describe('the handle rule', () => {
  it.each([
    [{}, '2800'],
    [{ genericAttributeService: true, caching: false }, '2800 2803 2a05 2902 2800'],
    [{ genericAttributeService: true }, '2800 2803 2a05 2902 2803 2b2a 2803 2b29 2800'],
  ])('puts the Generic Attribute service first with %o', (settings, types) => {
    expect(typesOf(buildTable({ ...settings, services: [{ uuid: '1800' }] }))).toBe(types);
  });

  it('orders the written and the implied descriptors', () => {
    const table = withOne({
      properties: ['notify', 'broadcast', 'reliableWrite'],
      description: { text: 'Pair', properties: ['read', 'write'] },
      descriptors: [
        { uuid: '2904', id: 'a' },
        { uuid: '2904', id: 'b' },
      ],
      aggregate: ['b', 'a'],
    });
    expect(typesOf(table)).toBe('2800 2803 fff1 2902 2903 2901 2904 2904 2905 2900');
    expect([2, 9, 10].map((handle) => hexAt(table, handle))).toEqual(['910300f1ff', '08000700', '0300']);
    expect(table.attributes.map(({ endHandle }) => endHandle).slice(0, 3)).toEqual([10, 10, 3]);
    expect(table.attributes.slice(1).map(({ valueHandle }) => valueHandle)).toEqual(Array(9).fill(3));
  });

  it('leaves a written client configuration in its place, and keeps it for each client', () => {
    const table = withOne({
      properties: ['notify'],
      descriptors: [{ uuid: '2908' }, { uuid: '2902', hex: '01' }],
    });
    expect(typesOf(table)).toBe('2800 2803 fff1 2908 2902');
    expect(table.attributes[4]).toMatchObject({
      storage: 'client',
      maxLength: 2,
      properties: Property.read | Property.write,
    });
  });

  it('takes the extended bit from a written descriptor, but not the notify bit', () => {
    const table = withOne({ descriptors: [{ uuid: '2900', length: 2 }, { uuid: '2902' }] });
    expect(hexAt(table, 2)).toBe('820300f1ff');
  });

  it('includes later services, with the UUID only if it has 16 bits', () => {
    const table = buildTable({
      services: [
        { uuid: 'fff0', includes: ['short', 'long'] },
        { uuid: '180f', id: 'short', secondary: true, characteristics: [{ uuid: '2a19' }] },
        { uuid: '9c1e0100-6b7a-4f0e-9d53-2e8a41c7b5d0', id: 'long' },
      ],
    });
    expect(typesOf(table)).toBe('2800 2802 2802 2801 2803 2a19 2800');
    expect([hexAt(table, 2), hexAt(table, 3)]).toEqual(['040006000f18', '07000700']);
  });

  it('hands capabilities down, and never hides the Generic Attribute service', () => {
    const table = buildTable({
      genericAttributeService: true,
      caching: false,
      capabilities: [{ name: 'a' }, { name: 'b', enabled: false }, { name: 'c' }],
      services: [
        { uuid: '1800' },
        {
          uuid: 'fff0',
          capabilities: ['a', 'b'],
          characteristics: [{ uuid: 'fff1' }, { uuid: 'fff2', capabilities: ['b'] }],
        },
      ],
    });
    expect(table.attributes.map(({ capabilities }) => capabilities)).toEqual([0, 0, 0, 0, 7, 3, 3, 3, 2, 2]);
    expect(new Database(table).enabledCapabilities).toBe(0b101);
  });
});

describe('a value', () => {
  it.each([
    [{ text: 'ab', length: 4 }, '61620000', { storage: 'stack', maxLength: 4, variableLength: false }],
    [{ hex: '01 ff', length: 9, variableLength: true }, '01ff', { maxLength: 9, variableLength: true }],
    [{ text: 'é', constant: true }, 'c3a9', { storage: 'constant', maxLength: 2 }],
    [{ user: true, length: 0 }, '', { storage: 'user', maxLength: 512 }],
  ])('written as %o starts as "%s"', (value, hex, rest) => {
    expect(withOne(value).attributes[2]).toMatchObject({ initialValue: Buffer.from(hex, 'hex'), ...rest });
  });

  it('makes a subscription need what its notifications need', () => {
    const [, , , configuration] = withOne({
      properties: ['notify'],
      requires: { notify: ['bonded'] },
    }).attributes;
    expect(configuration.requires).toMatchObject({ read: { bonded: false }, write: { bonded: true } });
  });
});

it('has the name at 11 and the appearance at 13 in the stock database', () => {
  expect(typesOf(STOCK_TABLE)).toBe('2800 2803 2a05 2902 2803 2b2a 2803 2b29 2800 2803 2a00 2803 2a01');
  expect(STOCK_TABLE.attributes[7].storage).toBe('client');
  expect(STOCK_TABLE.attributes[10].initialValue.toString()).toBe('BLE Device');
  expect(hexAt(STOCK_TABLE, 13)).toBe('0003');
});

describe('the Database Hash', () => {
  it('is that of the sample in Core Vol 3, Part G, Appendix B', () => {
    const readWrite = ['read', 'write'];
    const measurement = {
      uuid: '2a18',
      properties: ['read', 'indicate'],
      descriptors: [{ uuid: '2900', length: 2 }],
    };
    const table = buildTable({
      services: [
        { uuid: '1800', characteristics: [{ uuid: '2a00', properties: readWrite }, { uuid: '2a01' }] },
        {
          uuid: '1801',
          characteristics: [
            { uuid: '2a05', properties: ['indicate'] },
            { uuid: '2b29', properties: readWrite },
            { uuid: '2b2a' },
          ],
        },
        { uuid: '1808', includes: ['battery'], characteristics: [measurement] },
        { uuid: '180f', id: 'battery', secondary: true, characteristics: [{ uuid: '2a19' }] },
      ],
    });
    const hash = aesCmac(Buffer.alloc(16), hashInput(new Database(table)));
    expect(hash.toString('hex')).toBe('f1ca2d48ecf58bac8a8830bbb9fba990');
  });

  it('covers only what the enabled capabilities show', () => {
    const database = new Database(
      buildTable({
        capabilities: [{ name: 'a' }, { name: 'b', enabled: false }],
        services: [{ uuid: 'fff0', capabilities: ['b'] }, { uuid: '180f' }],
      }),
    );
    expect(hashInput(database).toString('hex')).toBe('020000280f18');
    database.enabledCapabilities = 0b11;
    expect(hashInput(database).toString('hex')).toBe('01000028f0ff020000280f18');
  });
});
