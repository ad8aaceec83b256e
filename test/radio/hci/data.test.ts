import { describe, expect, test } from 'vitest';
import { le16 } from '../../support/bytes.ts';
import { connectedToGecko, hex, linkedPorts } from './host.ts';

const START = 0x0001;
const CONTINUATION = 0x1001;
const ONE_COMPLETED = hex('01 0100 0100');

describe('data', () => {
  test("reaches a Gecko's GATT server, and its answer comes back", async () => {
    const { world, hci } = await connectedToGecko();
    hci.sendData(START, '0300 0400 0a0b00');
    world.advance(500);
    expect(hci.takeData()).toContain(
      hex('0120 0f00 0b00 0400 0b') + Buffer.from('BLE Device').toString('hex'),
    );
  });

  test('keeps its buffer until the peer has it', () => {
    const { world, central } = linkedPorts();
    central.sendData(START, '0100 4000 aa');
    expect(central.take('13')).toEqual([]);
    world.advance(500);
    expect(central.take('13')).toEqual([ONE_COMPLETED]);
  });

  test('may be longer than all buffers together, and be cut anywhere', () => {
    const { world, central, peripheral } = linkedPorts();
    const packet = `${le16(5000)}4000${'5a'.repeat(5000)}`;
    const fragments = [packet.slice(0, 2), ...packet.slice(2).match(/.{1,502}/g)];
    for (const [index, fragment] of fragments.entries())
      central.sendData(index === 0 ? START : CONTINUATION, fragment);
    world.advance(2000);
    expect(central.take('13')).toHaveLength(fragments.length);
    const received = peripheral.takeData();
    expect(received.map((each) => each.slice(0, 4))).toEqual(['0120', ...Array(19).fill('0110')]);
    expect(received.map((each) => each.slice(8)).join('')).toBe(packet);
  });

  test('beyond the 16 buffers is dropped with Data Buffer Overflow', () => {
    const { world, central, peripheral, complaints } = linkedPorts();
    for (let count = 0; count < 17; count++) central.sendData(START, '0100 4000 aa');
    expect(central.take('1a')).toEqual(['01']);
    expect(complaints()).toEqual([expect.stringContaining('all 16 buffers are in use')]);
    world.advance(2000);
    expect(peripheral.takeData()).toHaveLength(16);
  });

  test('beyond the size of a buffer is dropped likewise', () => {
    const { central } = linkedPorts();
    central.sendData(START, `f800 4000 ${'00'.repeat(248)}`);
    expect(central.take('1a')).toEqual(['01']);
  });

  test.each([
    ['continues nothing', CONTINUATION, 'aa', 'no L2CAP packet started'],
    ['is longer than it says', START, '0100 4000 aabb', 'has 6 bytes, but its header makes it 5'],
    ['is never finished', START, '0200 4000 aa', 'before the last was complete'],
  ])('that %s is dropped with a reason, and its buffer comes back', (_, header, bytes, reason) => {
    const { world, central, peripheral, complaints } = linkedPorts();
    central.sendData(header, bytes);
    central.sendData(START, '0100 4000 cc');
    world.advance(500);
    expect(peripheral.takeData()).toEqual([hex('0120 0500 0100 4000 cc')]);
    expect(central.take('13')).toEqual([ONE_COMPLETED, ONE_COMPLETED]);
    expect(complaints()).toEqual([expect.stringContaining(reason)]);
  });

  test('for a host that never reads ends in a reset and a Hardware Error, not in a backlog without end', () => {
    const { world, central, peripheral, complaints } = linkedPorts();
    peripheral.line.reading = false;
    while (central.take('05').length === 0) {
      for (let count = 0; count < 8; count++) central.sendData(START, `f700 4000 ${'00'.repeat(247)}`);
      world.advance(100);
    }
    const backlog = peripheral.line.take();
    expect(backlog.length / 2).toBeLessThan(1_100_000);
    expect(backlog.endsWith('04100100')).toBe(true);
    expect(complaints()).toContainEqual(expect.stringContaining('the controller reset'));
  });
});
