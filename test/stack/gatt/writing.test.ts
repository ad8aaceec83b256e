import { describe, expect, it } from 'vitest';
import { bytes, counting } from '../../support/bytes.ts';
import { H, linked, localValue } from '../../support/gatt.ts';
import { statusIn } from '../../support/status.ts';

const UNACKNOWLEDGED = 'gatt_write_characteristic_value_without_response';
const EXECUTE = 'gatt_execute_characteristic_value_write';

// From 10.1 these commands have other ids and layouts than in 2.13.
describe.each(['2.13', '11.0'])('on %s', (api) => {
  const status = statusIn(api);

  describe('writing a value', () => {
    it("changes it and tells the server's host, and a fixed length keeps its tail", async () => {
      const { write, server, p } = await linked({ api });
      expect(await write(H.plain, bytes('aabb'))).toBe(0);
      expect(server.take('gatt_server_attribute_value')).toEqual([
        { connection: p, attribute: H.plain, att_opcode: 0x12, offset: 0, value: bytes('aabb') },
      ]);
      expect(await localValue(server, H.plain)).toEqual(bytes('aabb0304'));
    });

    it.each([
      [20, [[0x12, 0]]],
      [
        21,
        [
          [0x18, 0],
          [0x18, 18],
        ],
      ],
    ])('queues %i bytes only if they do not fit in one packet', async (length, expected) => {
      const { write, server } = await linked({ api, mtu: 23 });
      expect(await write(H.long, counting(length))).toBe(0);
      expect(
        server.take('gatt_server_attribute_value').map((each) => [each.att_opcode, each.offset]),
      ).toEqual(expected);
      expect(await localValue(server, H.long)).toEqual(counting(length));
    });

    it("completes with the server's error, and changes nothing", async () => {
      const { write, server } = await linked({ api, mtu: 23 });
      expect(await write(H.constant, bytes('00'))).toBe(status(0x0403));
      expect(await write(H.constant, counting(30))).toBe(status(0x0403));
      expect(await write(H.plain, counting(5))).toBe(status(0x040d));
      expect(await write(H.plain, counting(30))).toBe(status(0x040d));
      expect(server.take('gatt_server_attribute_value')).toEqual([]);
      expect(await localValue(server, H.plain)).toEqual(bytes('01020304'));
    });
  });

  describe('writing without a response', () => {
    it('sends what fits in a packet, points out the rest, and completes no procedure', async () => {
      const { start, server, client, mistakes } = await linked({ api, mtu: 23 });
      expect(await start(UNACKNOWLEDGED, { characteristic: H.long, value: counting(30) })).toMatchObject({
        sent_len: 20,
      });
      expect(await server.waitFor('gatt_server_attribute_value')).toMatchObject({
        att_opcode: 0x52,
        value: counting(20),
      });
      expect(mistakes).toMatchObject([{ rule: 'truncated-value' }]);
      expect(client.take('gatt_procedure_completed')).toEqual([]);
    });

    it('fails in silence where the property is missing', async () => {
      const { start, server, world, notes } = await linked({ api });
      await start(UNACKNOWLEDGED, { characteristic: H.writeOnly, value: bytes('01') });
      world.advance(500);
      expect(server.take('gatt_server_attribute_value')).toEqual([]);
      expect(notes.at(-1).why).toContain('lacks the write_no_response property');
    });

    it('is refused when the buffers are full, and all that was accepted arrives ahead of a later write', async () => {
      const { result, write, server } = await linked({ api });
      const accepted = [];
      for (let code = 0; code === 0;) {
        const value = Buffer.alloc(244, accepted.length);
        code = await result(UNACKNOWLEDGED, { characteristic: H.long, value });
        if (code === 0) accepted.push(value);
        else expect(code).toBe(status(0x0182));
      }
      expect(accepted).toHaveLength(api === '2.13' ? 16 : 12);
      expect(await write(H.long, bytes('ff'))).toBe(0);
      expect(server.take('gatt_server_attribute_value').map(({ value }) => value)).toEqual([
        ...accepted,
        bytes('ff'),
      ]);
    });
  });

  describe.each([
    'gatt_prepare_characteristic_value_write',
    'gatt_prepare_characteristic_value_reliable_write',
  ])('%s', (command) => {
    async function queueing() {
      const link = await linked({ api, mtu: 23 });
      const prepare = (characteristic, offset, value) => link.run(command, { characteristic, offset, value });
      return { ...link, prepare };
    }

    it('writes nothing until the commit, and then everything', async () => {
      const { prepare, run, server, p } = await queueing();
      expect(await prepare(H.plain, 2, bytes('aabb'))).toBe(0);
      expect(await prepare(H.long, 0, bytes('01'))).toBe(0);
      expect(await prepare(H.long, 1, bytes('02'))).toBe(0);
      expect(await localValue(server, H.plain)).toEqual(bytes('01020304'));
      expect(await run(EXECUTE, { flags: 1 })).toBe(0);
      expect(await localValue(server, H.plain)).toEqual(bytes('0102aabb'));
      expect(await localValue(server, H.long)).toEqual(bytes('0102'));
      expect(server.take('gatt_server_execute_write_completed')).toEqual([{ connection: p, result: 0 }]);
    });

    it('sends at most the MTU less 5', async () => {
      const { start, completed, run, server } = await queueing();
      expect(await start(command, { characteristic: H.long, offset: 0, value: counting(30) })).toMatchObject({
        sent_len: 18,
      });
      await completed();
      await run(EXECUTE, { flags: 1 });
      expect(await localValue(server, H.long)).toEqual(counting(18));
    });

    it('is undone by a cancel', async () => {
      const { prepare, run, server } = await queueing();
      await prepare(H.plain, 0, bytes('ff'));
      expect([await run(EXECUTE, { flags: 0 }), await run(EXECUTE, { flags: 1 })]).toEqual([0, 0]);
      expect(await localValue(server, H.plain)).toEqual(bytes('01020304'));
    });

    it.each([
      [5, status(0x0407)],
      [4, status(0x040d)],
    ])('at offset %i of 4 bytes fails the whole commit', async (offset, result) => {
      const { prepare, run, server } = await queueing();
      expect([await prepare(H.plain, 0, bytes('ff')), await prepare(H.plain, offset, bytes('ff'))]).toEqual([
        0, 0,
      ]);
      expect(await run(EXECUTE, { flags: 1 })).toBe(result);
      expect(server.take('gatt_server_execute_write_completed')).toMatchObject([{ result }]);
      expect(await run(EXECUTE, { flags: 1 })).toBe(0);
      expect(await localValue(server, H.plain)).toEqual(bytes('01020304'));
    });

    it('fails at once without permission, or when 64 writes are queued', async () => {
      const { prepare, run, server } = await queueing();
      expect(await prepare(H.constant, 0, bytes('00'))).toBe(status(0x0403));
      for (let i = 0; i < 64; i++) await prepare(H.long, i, Buffer.of(i));
      expect(await prepare(H.long, 64, bytes('40'))).toBe(status(0x0409));
      await run(EXECUTE, { flags: 1 });
      expect(await localValue(server, H.long)).toEqual(counting(64));
    });
  });

  it('refuses to execute with flags other than cancel and commit', async () => {
    const { result } = await linked({ api });
    expect(await result(EXECUTE, { flags: 2 })).toBe(status(0x0180));
  });
});
