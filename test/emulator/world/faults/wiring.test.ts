/** A reset pin, and a UART with no flow control. */
import { existsSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openResetPin } from '../../../../emulator/io/reset-pin.ts';
import { scratchFile } from '../../../support/cli.ts';
import { observed, rawHost, simulate } from '../../../support/world.ts';

const HELLO = '20000100';

test('a host drives the reset pin through its pipe, which one emulator has at a time', async () => {
  const world = simulate();
  const pin = openResetPin(world, 'dut', true);
  const states = observed(world, 'state');
  writeFileSync(pin.path, '1\n0\n0\n');
  pin.settle();
  world.advance(1000);
  writeFileSync(pin.path, '1');
  await expect.poll(() => states.length).toBe(2);
  expect(states.map(({ state, timeUs }) => [state, timeUs])).toEqual([
    ['off', 0],
    ['booting', 1e6],
  ]);
  expect(() => openResetPin(world, 'dut', pin.path)).toThrow('still being served');
  pin.close();
  expect(existsSync(pin.path)).toBe(false);
});

test('a reset pin replaces no file, and names a folder that is missing', () => {
  const file = scratchFile('value', 'mine');
  expect(() => openResetPin(simulate(), 'dut', file)).toThrow('would replace a file');
  expect(() => openResetPin(simulate(), 'dut', `${file}-folder/value`)).toThrow('a folder that exists');
});

test.each([
  [true, '200201000000'],
  [false, ''],
])('with flowControl %s, a host that had stopped reading later gets "%s"', (flowControl, later) => {
  const host = rawHost(simulate({ devices: [{ name: 'dut', flowControl }] }));
  host.reading = false;
  host.send(HELLO);
  host.take();
  host.send(HELLO);
  host.resume();
  expect(host.take()).toBe(later);
});
