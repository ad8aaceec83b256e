// The rules that the firmware itself applies are tested beside their commands, under test/stack/.
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import type { WorldSpec } from '../../../../emulator/config/schema.ts';
import { DATABASE, H } from '../../../support/gatt.ts';
import { connect, observed, rawHost, simulate } from '../../../support/world.ts';
import { judged } from './support.ts';

const HELLO = '20000100';
const RESET = '2001010100';
const value = Buffer.of(1);

function watched(spec: WorldSpec = {}) {
  const world = simulate(spec);
  const mistakes = observed(world, 'mistake');
  return { world, rules: () => mistakes.map(({ rule }) => rule) };
}

async function repeat(count: number, action: (index: number) => Promise<unknown>) {
  for (let index = 0; index < count; index++) await action(index);
}

describe('a refused command', () => {
  const close = (host) => () => host.attempt('le_connection_close', { connection: 1 });

  test('is a mistake the fifth time in a row, once', async () => {
    const { world, rules } = watched();
    await repeat(4, close(world.host()));
    expect(rules()).toEqual([]);
    await repeat(20, close(world.host()));
    expect(rules()).toEqual(['repeated-refusal']);
  });

  test('is a new one after each connection and each boot', async () => {
    const { world, rules } = watched({ devices: [{ name: 'a' }, { name: 'b' }] });
    await repeat(4, close(world.host()));
    await connect(world.host(), world.host('b'));
    world.addFault({ do: 'disconnect' });
    await repeat(4, close(world.host()));
    await world.host().reset();
    await repeat(4, close(world.host()));
    expect(rules()).toEqual([]);
  });

  test('may be repeated when waiting can help, or when a fault refused it', async () => {
    const { world, rules } = watched({
      faults: [{ do: 'fail', command: 'system_hello', result: 'invalid_param' }],
    });
    const scan = () => world.host().attempt('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
    await repeat(10, scan);
    await repeat(10, () => world.host().attempt('system_hello'));
    expect(rules()).toEqual([]);
  });
});

describe('flash', () => {
  test.each([
    ['one key in a loop', 50, () => 0, 0, ['flash-wear']],
    ['every key in a loop', 400, (index) => index % 100, 0, ['flash-wear']],
    ['every key once', 100, (index) => index, 0, []],
    ['one key now and then', 50, () => 0, 10_000, []],
  ])('written with %s', async (_, count, slot, pauseMs, broken) => {
    const { world, rules } = watched();
    await repeat(count, async (index) => {
      await world.host().call('flash_ps_save', { key: 0x4000 + slot(index), value });
      world.advance(pauseMs);
    });
    expect(rules()).toEqual(broken);
  });
});

test('a command ahead of the last response is a mistake', () => {
  const { world, rules } = watched();
  rawHost(world).send(HELLO + HELLO);
  expect(rules()).toEqual(['command-before-response']);
});

test('a command lost in a boot is no mistake if a fault began the boot, or if it asks for the boot again', () => {
  const { world, rules } = watched();
  const host = rawHost(world);
  host.send(RESET + RESET);
  world.advance(100);
  world.addFault({ do: 'reset' });
  host.send(HELLO);
  expect(rules()).toEqual([]);
});

test('a command sent 50 ms into a boot is a mistake on the skip clock too', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const { host, verdicts } = judged({ clock: 'skip' }, { strict: true });
  await host.call('system_reset', { dfu: 0 });
  vi.advanceTimersByTime(50);
  host.call('system_hello').catch(() => undefined);
  expect(verdicts()).toEqual([expect.stringMatching(/^failed: system_hello was sent during the boot/)]);
});

const PAIR = { devices: [{ name: 'client' }, { name: 'server', gatt: DATABASE }] };

test('a GATT procedure begun inside another is a mistake', async () => {
  const { world, rules } = watched(PAIR);
  const { central, c } = await connect(world.host(), world.host('server'));
  const read = () =>
    central.attempt('gatt_read_characteristic_value', { connection: c, characteristic: H.plain });
  await read();
  await central.waitFor('gatt_procedure_completed');
  await read();
  expect(rules()).toEqual([]);
  await read();
  expect(rules()).toEqual(['overlapping-procedure']);
});

describe('an answer that a host owes', () => {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => void vi.useRealTimers());

  async function requested(clock: 'manual' | 'skip') {
    const run = judged({ ...PAIR, clock }, { strict: true });
    const linking = connect(run.host, run.world.host('server')).then(async (link) => {
      await run.host.call('gatt_read_characteristic_value', { connection: link.c, characteristic: H.user });
      return link.peripheral.waitFor('gatt_server_user_read_request');
    });
    const { connection } = await vi.waitFor(() => linking, { interval: 1 });
    const response = { connection, characteristic: H.user, att_errorcode: 0, value };
    return {
      ...run,
      answer: () => run.world.host('server').call('gatt_server_send_user_read_response', response),
    };
  }

  test('is a mistake if the run ends without it', async () => {
    const { verdicts } = await requested('manual');
    vi.advanceTimersByTime(500);
    expect(verdicts()).toEqual([expect.stringMatching(/^failed: .*gatt_server_send_user_read_response$/)]);
  });

  test('is no mistake if the run ends before the host had its chance', async () => {
    const { verdicts } = await requested('manual');
    expect(verdicts()).toEqual(['passed']);
  });

  test('keeps the skip clock from jumping while the host works on it', async () => {
    const { world, answer, verdicts } = await requested('skip');
    const askedUs = world.clock.nowUs;
    vi.advanceTimersByTime(400);
    await answer();
    expect(world.clock.nowUs - askedUs).toBeLessThan(500_000);
    expect(verdicts()).toEqual(['passed']);
  });

  test('runs into its timeout on the skip clock once the host has had its chance', async () => {
    const { skipLimits, verdicts } = await requested('skip');
    vi.advanceTimersByTime(500);
    skipLimits.review();
    vi.advanceTimersByTime(500);
    expect(verdicts()).toEqual([expect.stringMatching(/^failed: .*waited 30 s/)]);
  });
});
