import { describe, expect, it } from 'vitest';
import { bytes, counting, le16 } from '../../support/bytes.ts';
import { H, linked, LONG_UUID, service, setLocalValue, uuid } from '../../support/gatt.ts';
import { statusIn } from '../../support/status.ts';

const VALUE = 'gatt_characteristic_value';
const shape = (pieces) => pieces.map(({ att_opcode, offset, value }) => [att_opcode, offset, value.length]);
const joined = (pieces) => Buffer.concat(pieces.map(({ value }) => value));

// From 10.1 these commands have other ids and layouts than in 2.13.
describe.each(['2.13', '11.0'])('on %s', (api) => {
  const status = statusIn(api);

  async function holding(length: number, mtu = 23) {
    const link = await linked({ api, mtu });
    await setLocalValue(link.server, H.long, counting(length));
    return link;
  }

  describe('reading a value', () => {
    it('gives one event for a value that fits in a packet', async () => {
      const { collect, c } = await linked({ api });
      expect(await collect(VALUE, 'gatt_read_characteristic_value', { characteristic: H.plain })).toEqual([
        { connection: c, characteristic: H.plain, att_opcode: 0x0b, offset: 0, value: bytes('01020304') },
      ]);
    });

    it.each([
      [0, [[0x0b, 0, 0]]],
      [22, [[0x0b, 0, 22]]],
      [
        50,
        [
          [0x0b, 0, 22],
          [0x0d, 22, 22],
          [0x0d, 44, 6],
        ],
      ],
    ])('gives an event for each piece of %i bytes', async (length, expected) => {
      const { collect } = await holding(length);
      const pieces = await collect(VALUE, 'gatt_read_characteristic_value', { characteristic: H.long });
      expect(shape(pieces)).toEqual(expected);
      expect(joined(pieces)).toEqual(counting(length));
    });

    it('fills a whole BGAPI event at the largest MTU', async () => {
      const { read, server } = await holding(200, 250);
      await setLocalValue(server, H.long, counting(255).subarray(200), 200);
      expect(await read(H.long)).toEqual(counting(255));
    });

    it('reads declarations and undiscoverable values by their handles', async () => {
      const { read } = await linked({ api });
      expect(await read(H.level - 1)).toEqual(bytes(`02 ${le16(H.level)} 192a`));
      expect(await read(H.undiscoverable)).toEqual(bytes('5e'));
    });

    it("completes with the server's error, which the server explains", async () => {
      const { tryRead, notes } = await linked({ api });
      expect(await tryRead(H.writeOnly)).toBe(status(0x0402));
      expect(notes.at(-1).why).toContain(`handle ${H.writeOnly} (writeOnly) lacks the read property`);
      for (const handle of [0, 0x0fff, H.extraValue]) expect(await tryRead(handle)).toBe(status(0x0401));
    });
  });

  describe('reading from an offset', () => {
    it.each([
      [0, 0, 0, 60],
      [0, 1, 0, 1],
      [10, 0, 10, 60],
      [10, 22, 10, 32],
      [10, 30, 10, 40],
      [50, 100, 50, 60],
      [60, 0, 60, 60],
    ])('with offset %i and maxlen %i gives bytes %i to %i', async (offset, maxlen, from, to) => {
      const { collect } = await holding(60);
      const params = { characteristic: H.long, offset, maxlen };
      const pieces = await collect(VALUE, 'gatt_read_characteristic_value_from_offset', params);
      expect(pieces[0].offset).toBe(from);
      expect(joined(pieces)).toEqual(counting(to).subarray(from));
    });

    it('fails beyond the end of the value', async () => {
      const { run } = await linked({ api });
      const params = { characteristic: H.plain, offset: 5, maxlen: 0 };
      expect(await run('gatt_read_characteristic_value_from_offset', params)).toBe(status(0x0407));
    });
  });

  describe('reading by UUID', () => {
    const COMMAND = 'gatt_read_characteristic_value_by_uuid';

    it('gives an event for each value in the response', async () => {
      const { collect } = await linked({ api });
      expect(
        await collect(VALUE, COMMAND, { service: service(H.battery), uuid: uuid('2a19') }),
      ).toMatchObject([
        { characteristic: H.level, att_opcode: 0x09, value: bytes('64') },
        { characteristic: H.spareLevel, att_opcode: 0x09, value: bytes('32') },
      ]);
    });

    it('reads on when the first value is long', async () => {
      const { collect } = await holding(50);
      const pieces = await collect(VALUE, COMMAND, { service: service(H.main), uuid: uuid(LONG_UUID) });
      expect(shape(pieces)).toEqual([
        [0x09, 0, 19],
        [0x0d, 19, 22],
        [0x0d, 41, 9],
      ]);
      expect(joined(pieces)).toEqual(counting(50));
    });

    it('fails for a value that is not in the service, or may not be read', async () => {
      const { run } = await linked({ api });
      expect(await run(COMMAND, { service: service(H.main), uuid: uuid('2a19') })).toBe(status(0x040a));
      expect(await run(COMMAND, { service: service(H.main), uuid: uuid('ff07') })).toBe(status(0x0402));
    });
  });

  describe('reading several values', () => {
    const COMMAND = 'gatt_read_multiple_characteristic_values';
    const list = (...handles) => ({ characteristic_list: bytes(handles.map(le16).join('')) });

    it('joins them in the order asked, up to one packet', async () => {
      const { collect } = await holding(50);
      expect(await collect(VALUE, COMMAND, list(H.constant, H.level, H.long))).toMatchObject([
        { characteristic: 0, att_opcode: 0x0f, value: Buffer.concat([bytes('cafe 64'), counting(19)]) },
      ]);
    });

    it('fails for a single handle, a user value, or one that may not be read', async () => {
      const { run } = await linked({ api });
      expect(await run(COMMAND, list(H.plain))).toBe(status(0x0404));
      expect(await run(COMMAND, list(H.plain, H.user))).toBe(status(0x0480));
      expect(await run(COMMAND, list(H.plain, H.writeOnly))).toBe(status(0x0402));
    });

    it('refuses a list that is empty, odd or longer than a packet', async () => {
      const { result } = await linked({ api, mtu: 23 });
      for (const length of [0, 5, 24]) {
        expect(await result(COMMAND, { characteristic_list: counting(length) })).toBe(status(0x0180));
      }
    });
  });

  describe('a descriptor', () => {
    it('is written and read in pieces when it is long', async () => {
      const { run, collect } = await linked({ api, mtu: 23 });
      expect(await run('gatt_write_descriptor_value', { descriptor: H.label, value: counting(30) })).toBe(0);
      expect(
        await collect('gatt_descriptor_value', 'gatt_read_descriptor_value', { descriptor: H.label }),
      ).toMatchObject([
        { descriptor: H.label, offset: 0, value: counting(22) },
        { descriptor: H.label, offset: 22, value: counting(30).subarray(22) },
      ]);
    });

    it('has permissions of its own', async () => {
      const { run } = await linked({ api });
      expect(await run('gatt_write_descriptor_value', { descriptor: H.label + 1, value: bytes('00') })).toBe(
        status(0x0403),
      );
      expect(await run('gatt_read_descriptor_value', { descriptor: 0x0fff })).toBe(status(0x0401));
    });
  });
});
