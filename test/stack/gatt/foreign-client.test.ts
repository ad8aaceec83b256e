import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bytes, le16 } from '../../support/bytes.ts';
import { foreign, H, localValue } from '../../support/gatt.ts';

const compact = (hex) => hex?.replaceAll(' ', '');

describe("a foreign client's packet", () => {
  it.each([
    ['an unknown request', '30 0102', '01 30 0000 06'],
    ['an unknown command', '70 0102', undefined],
    ['a signed write', `d2 ${le16(H.plain)} ${'00'.repeat(13)}`, undefined],
    ['a response to nothing', '0b 00', undefined],
    ['a confirmation of nothing', '1e', undefined],
    ['a short request', '0a 01', '01 0a 0000 04'],
    ['a long request', '0a 0100 00', '01 0a 0000 04'],
    ['a short command', '52 01', undefined],
    ['more than the MTU', `12 ${le16(H.long)} ${'00'.repeat(21)}`, '01 12 0000 04'],
    ['a 32-bit UUID', '08 0100 ffff 03280000', '01 08 0000 04'],
    ['an odd list of handles', '0e 0100 0200 03', '01 0e 0000 04'],
    ['reserved execute flags', '18 02', '01 18 0000 04'],
    ['a range from 0', '04 0000 ffff', '01 04 0000 01'],
    ['a backward range', '10 0500 0400 0028', '01 10 0500 01'],
    ['a range past the end', '04 0010 ffff', '01 04 0010 0a'],
    ['a group that is no service', '10 0100 ffff 0328', '01 10 0100 10'],
    [
      'as much information as fits',
      '04 0100 ffff',
      '05 01 0100 0028 0200 0328 0300 052a 0400 0229 0500 0328',
    ],
    ['services up to a change of size', '10 0100 ffff 0028', '11 06 0100 0800 0118 0900 0d00 0f18'],
    ['a type in its 128-bit form', '08 0100 ffff fb349b5f8000008000100000192a0000', '09 03 0b00 64 0d00 32'],
    ['a search for a plain value', '06 0100 ffff 192a 32', '07 0d00 0d00'],
    ['a search for a protected value', '06 0100 ffff 10ff e1', '01 06 0100 0a'],
    ['a protected value by type', '08 0100 ffff 10ff', `01 08 ${le16(H.encrypted)} 05`],
    ['a blob at the very end', `0c ${le16(H.plain)} 0400`, '0d'],
    ['a configuration of three bytes', `12 ${le16(H.stream + 1)} 010000`, `01 12 ${le16(H.stream + 1)} 0d`],
  ])('is answered as specified: %s', async (_, packet, answer) => {
    const { ask } = await foreign();
    expect(ask(packet)).toBe(compact(answer));
  });

  it('is ignored if it is a second request, while the host has yet to answer the first', async () => {
    const { host, connection, ask, next } = await foreign();
    expect([ask(`0a ${le16(H.user)}`), ask(`0a ${le16(H.plain)}`)]).toEqual([undefined, undefined]);
    const answer = { connection, characteristic: H.user, att_errorcode: 0, value: bytes('aa') };
    await host.call('gatt_server_send_user_read_response', answer);
    expect([next(), next()]).toEqual(['0baa', undefined]);
  });
});

describe('whatever a foreign client sends', () => {
  const REQUESTS = [0x02, 0x04, 0x06, 0x08, 0x0a, 0x0c, 0x0e, 0x10, 0x12, 0x16, 0x18];
  const UNANSWERED = [0x01, ...REQUESTS.map((opcode) => opcode + 1), 0x1b, 0x1d, 0x1e];
  const word = fc.oneof(
    fc.integer({ min: 0, max: H.extraValue + 2 }),
    fc.constantFrom(0, 1, 0xffff, 0x2800, 0x2803, 0x2902, 0xff10, H.user, H.encrypted, H.stream + 1),
  );
  const packet = fc
    .tuple(
      fc.oneof({ weight: 4, arbitrary: fc.constantFrom(...REQUESTS, 0x52) }, fc.nat(255)),
      fc.array(word, { maxLength: 3 }),
      fc.oneof(
        { weight: 2, arbitrary: fc.constant([]) },
        fc.uint8Array({ maxLength: 2 }),
        fc.uint8Array({ maxLength: 40, size: 'max' }),
      ),
    )
    .map(([opcode, words, tail]) => Buffer.of(opcode, ...bytes(words.map(le16).join('')), ...tail));

  it('each request gets one answer that fits, anything else none, and protected values stay as they were', async () => {
    const property = fc.asyncProperty(fc.array(packet, { minLength: 40, maxLength: 40 }), async (packets) => {
      const { host, peer, connection, world, send, ask } = await foreign();
      for (const sent of packets) {
        send(sent);
        world.advance(40);
        const answer = { connection, characteristic: H.user, att_errorcode: 0 };
        await host.attempt('gatt_server_send_user_read_response', { ...answer, value: Buffer.alloc(30) });
        await host.attempt('gatt_server_send_user_write_response', answer);
        world.advance(20);

        const [opcode] = sent;
        const answers = peer.take('att');
        expect(answers).toHaveLength(opcode & 0x40 || UNANSWERED.includes(opcode) ? 0 : 1);
        for (const each of answers) {
          expect(each.length).toBeLessThanOrEqual(23);
          if (each[0] === 0x01) expect([each.length, each[1]]).toEqual([5, opcode]);
          else expect(each[0]).toBe(opcode + 1);
        }
      }
      expect(ask(`0a ${le16(H.constant)}`)).toBe('0bcafe');
      expect(await localValue(host, H.encrypted)).toEqual(bytes('e1'));
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });
});
