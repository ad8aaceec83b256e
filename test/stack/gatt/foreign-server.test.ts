import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bytes, counting } from '../../support/bytes.ts';
import { foreign, service, uuid } from '../../support/gatt.ts';

const READ = ['gatt_read_characteristic_value', { characteristic: 3 }];
const SERVICES = ['gatt_discover_primary_services', {}];
const DESCRIPTORS = ['gatt_discover_descriptors', { characteristic: 3 }];
const LONG_WRITE = ['gatt_write_characteristic_value', { characteristic: 3, value: counting(30) }];
const RELIABLE = [
  'gatt_prepare_characteristic_value_reliable_write',
  { characteristic: 3, offset: 0, value: bytes('aa') },
];
const FULL = '00'.repeat(22);

/** Runs a procedure against a script of replies. */
async function scripted([command, params], replies) {
  const { host, connection, next, send } = await foreign();
  await host.call(command, { connection, ...params });
  const requests = replies.map((reply) => {
    const request = next();
    send(reply);
    return request;
  });
  const { result } = await host.waitFor('gatt_procedure_completed');
  return { result, requests, unanswered: next() };
}

describe("a foreign server's reply", () => {
  it.each([
    ['of the wrong kind', READ, ['13'], 0x0404],
    ['refusing another request', READ, ['01 12 0300 03'], 0x0404],
    ['longer than the MTU', READ, [`0b ${FULL} 00`], 0x0404],
    ['with the reserved error 0', READ, ['01 0a 0300 00'], 0x0400],
    ['saying that a full value is not long', READ, [`0b ${FULL}`, '01 0c 0300 0b'], 0],
    ['failing in the middle of a long value', READ, [`0b ${FULL}`, '01 0c 0300 0e'], 0x040e],
    ['with an empty list', SERVICES, ['11 06'], 0x0404],
    ['with entries of no size', SERVICES, ['11 00 0100'], 0x0404],
    ['with a service that ends before it starts', SERVICES, ['11 06 0500 0400 0018'], 0x0404],
    ['that goes back over old handles', SERVICES, ['11 06 0100 0500 0018', '11 06 0100 0500 0018'], 0x0404],
    ['with an unknown format', DESCRIPTORS, ['05 03 0400 0229'], 0x0404],
    ['echoing another value', RELIABLE, ['17 0300 0000 ab'], 0x0194],
    ['echoing another offset', RELIABLE, ['17 0300 0100 aa'], 0x0194],
  ])('%s ends the procedure', async (_, procedure, replies, result) => {
    expect(await scripted(procedure, replies)).toMatchObject({ result, unanswered: undefined });
  });

  it('that never ends a value is read for 512 bytes', async () => {
    const replies = [`0b ${FULL}`, ...Array(23).fill(`0d ${FULL}`)];
    expect(await scripted(READ, replies)).toMatchObject({ result: 0, unanswered: undefined });
  });

  it('that refuses part of a long write has the rest cancelled', async () => {
    const { result, requests } = await scripted(LONG_WRITE, ['17 0300 0000', '01 16 0300 09', '19']);
    expect([result, requests.at(-1)]).toEqual([0x0409, '1800']);
  });

  it('is still awaited after notifications, even malformed ones, and a second indication is dropped', async () => {
    const { host, connection, send } = await foreign();
    await host.call('gatt_read_characteristic_value', { connection, characteristic: 3 });
    for (const pdu of ['1b 0900 01', '1b 09', '1d 0900 02', '1d 0900 03', '0b 04']) send(pdu);
    expect(await host.waitFor('gatt_procedure_completed')).toMatchObject({ result: 0 });
    expect(host.take('gatt_characteristic_value').map(({ value }) => value[0])).toEqual([1, 2, 4]);
  });
});

describe('whatever a foreign server replies', () => {
  const within = { service: service(1) };
  const procedure = fc.constantFrom(
    ...[READ, SERVICES, DESCRIPTORS, LONG_WRITE, RELIABLE],
    ['gatt_discover_primary_services_by_uuid', { uuid: uuid('180f') }],
    ['gatt_find_included_services', within],
    ['gatt_discover_characteristics', within],
    ['gatt_read_characteristic_value_by_uuid', { ...within, uuid: uuid('2a19') }],
    ['gatt_read_characteristic_value_from_offset', { characteristic: 3, offset: 5, maxlen: 30 }],
    ['gatt_read_multiple_characteristic_values', { characteristic_list: bytes('0100 0200') }],
    ['gatt_set_characteristic_notification', { characteristic: 3, flags: 1 }],
  );
  const list = fc
    .tuple(
      fc.nat(9),
      fc.nat(3),
      fc.array(fc.constantFrom(0, 0, 0, 1, 4, 9, 0x28, 0x29, 0xff), { minLength: 27, maxLength: 27 }),
    )
    .map(([size, count, filling]) => [size, ...filling.slice(0, size * count)]);
  const body = fc.oneof({ weight: 3, arbitrary: list }, fc.uint8Array({ maxLength: 25, size: 'max' }));
  /** Without an opcode, it gets that of the awaited response. */
  const reply = fc.record({
    body,
    opcode: fc.oneof({ weight: 5, arbitrary: fc.constant(undefined) }, fc.nat(0x1f)),
  });

  it('each procedure completes exactly once, and the client goes on working', async () => {
    const runs = fc.array(fc.tuple(procedure, fc.array(reply, { maxLength: 4 })), {
      minLength: 20,
      maxLength: 20,
    });
    const property = fc.asyncProperty(runs, async (script) => {
      const { host, peer, connection, world, send } = await foreign();
      const requests = () => (world.advance(30), peer.take('att').filter(([opcode]) => opcode % 2 === 0));
      for (const [[command, params], replies] of script) {
        await host.call(command, { connection, ...params });
        let [awaited] = requests();
        const answer = (pdu) => {
          send(pdu);
          awaited = requests()[0] ?? awaited;
          return host.take('gatt_procedure_completed').length;
        };
        let completions = 0;
        for (const { opcode, body } of replies)
          completions += answer(Buffer.of(opcode ?? awaited[0] + 1, ...body));
        // An error ends any procedure, though a long write first sends its cancel.
        for (let i = 0; i < 2; i++) completions += answer(Buffer.of(0x01, awaited[0], 0, 0, 0x0e));
        expect(completions).toBe(1);
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });
});
