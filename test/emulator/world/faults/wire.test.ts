import { expect, test } from 'vitest';
import { observed, rawHost, simulate } from '../../../support/world.ts';

const HELLO = '20000100';
const RESPONSE = '200201000000';
const BOOT = /a0120100.{36}$/;

function setUp(...faults) {
  const world = simulate({ faults });
  return { world, host: rawHost(world) };
}

test.each([
  [{ do: 'drop-bytes', offset: 1, count: 2 }, '20000000'],
  [{ do: 'corrupt-bytes', offset: 2, mask: 0x7e }, '20027f000000'],
  [{ do: 'insert-bytes', bytes: 'ff fe' }, `fffe${RESPONSE}`],
  [{ do: 'insert-bytes', offset: 6, bytes: '00' }, `${RESPONSE}00`],
])('%o changes a response', (fault, received) => {
  const { host } = setUp({ ...fault, response: 'system_hello', times: 1 });
  host.send(HELLO);
  host.send(HELLO);
  expect(host.take()).toBe(received + RESPONSE);
});

test('corruption with no offset or mask follows from the seed', () => {
  const corrupted = (seed) => {
    const host = rawHost(simulate({ seed, faults: [{ do: 'corrupt-bytes', response: 'system_hello' }] }));
    for (let i = 0; i < 4; i++) host.send(HELLO);
    return host.take();
  };
  expect(corrupted(1)).toBe(corrupted(1));
  expect(new Set([corrupted(1), corrupted(2), RESPONSE.repeat(4)]).size).toBe(3);
});

test('a byte lost from a command leaves the chip waiting, and the host is not blamed', () => {
  const { world, host } = setUp({ do: 'drop-bytes', command: 'system_hello', offset: 3, times: 1 });
  const mistakes = observed(world, 'mistake');
  host.send(HELLO);
  world.advance(750);
  host.send(HELLO);
  expect([host.take(), mistakes]).toEqual([`a0030106950100${RESPONSE}`, []]);
});

test('a split frame comes in two pieces', () => {
  const { world, host } = setUp({ do: 'split', response: 'system_hello', offset: 3, gap: '40ms' });
  host.send(HELLO);
  world.advance(39);
  expect(host.take()).toBe('200201');
  world.advance(1);
  expect(host.take()).toBe('000000');
});

test.each(['command', 'response'])('a delayed %s holds back what follows it', (trigger) => {
  const { world, host } = setUp({ do: 'delay', [trigger]: 'system_hello', by: '100ms' });
  host.send(HELLO);
  host.send('20000103');
  world.advance(99);
  expect(host.take()).toBe('');
  world.advance(1);
  expect(host.take()).toBe(`${RESPONSE}20060103010000570b00`);
});

test('a stall loses nothing', () => {
  const { world, host } = setUp({ do: 'stall', for: '2s' });
  host.send(HELLO);
  world.advance(1999);
  expect(host.take()).toBe('');
  world.advance(1);
  expect(host.take()).toBe(RESPONSE);
});

test('an unplugged device hears nothing, and boots when it is back', () => {
  const { world, host } = setUp({ do: 'unplug', at: '1s', for: '1s' });
  const plugged = [];
  world.node().line.on('plugged', (state) => plugged.push(state));
  world.advance(1500);
  host.send(HELLO);
  world.advance(570);
  expect([host.take().replace(BOOT, 'boot'), plugged]).toEqual(['boot', [false, true]]);
});

test('a reset in mid-frame leaves the start of the frame ahead of the boot event', () => {
  const { world, host } = setUp({ do: 'reset', response: 'sm_list_all_bondings', offset: 3 });
  host.send('20000f0b');
  world.advance(70);
  expect(host.take().replace(BOOT, ' boot')).toBe('20020f boot');
});
