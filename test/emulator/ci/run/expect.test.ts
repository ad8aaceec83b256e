import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';

import { connect } from '../../../support/world.ts';
import { judged } from './support.ts';

const ADVERTISE = { handle: 0, discover: 2, connect: 2 };
const inSeconds = (seconds: number) => ({ time: seconds * 32768, handle: 1, single_shot: 1 });

describe('fields', () => {
  test('a message must have each value given, with results by name and bytes in hex', async () => {
    const { host, verdicts } = judged({
      expect: [
        { command: 'flash_ps_save', params: { key: 0x4001, value: 'CA FE' } },
        { response: 'flash_ps_load', params: { result: 'ps_key_not_found' } },
      ],
    });
    await host.call('flash_ps_save', { key: 0x4001, value: Buffer.of(0xca, 0xfe) });
    await host.attempt('flash_ps_load', { key: 0x4002 });
    expect(verdicts()).toEqual(['passed', 'passed']);
  });

  test('a miss shows the last message that had other values', async () => {
    const { host, verdicts } = judged({
      expect: [{ command: 'le_gap_start_advertising', params: { connect: 0 } }],
    });
    await host.call('le_gap_start_advertising', ADVERTISE);
    expect(verdicts()).toEqual([expect.stringMatching(/^failed: .*other values.*connect=2$/)]);
  });

  test('times asks for that many', async () => {
    const { host, verdicts } = judged({ expect: [{ command: 'system_hello', times: 3 }] });
    await host.call('system_hello');
    await host.call('system_hello');
    expect(verdicts()).toEqual(['failed: the run ended first, with 2 of them seen']);
  });

  test("only the named device's messages count", async () => {
    const { host, verdicts } = judged({
      devices: [{ name: 'a' }, { name: 'b' }],
      expect: [{ command: 'system_hello' }, { device: 'b', command: 'system_hello' }],
    });
    await host.call('system_hello');
    await host.call('system_hello');
    expect(verdicts()).toEqual(['passed', 'failed: the run ended first, and none had come']);
  });
});

describe('order', () => {
  test('a message that comes ahead of its turn does not count, unless the entry has anyOrder', async () => {
    const { host, verdicts } = judged({
      expect: [
        { command: 'system_get_bt_address' },
        { command: 'system_hello', anyOrder: true },
        { command: 'system_hello' },
        { event: 'system_boot' },
      ],
    });
    await host.call('system_hello');
    await host.call('system_get_bt_address');
    expect(verdicts()).toEqual([
      'passed',
      'passed',
      expect.stringMatching(/^failed: .*ahead of its turn/),
      'skipped: its turn never came',
    ]);
  });

  test('one message meets one entry', async () => {
    const { host, verdicts } = judged({ expect: [{ command: 'system_hello' }, { command: 'system_hello' }] });
    await host.call('system_hello');
    expect(verdicts()).toEqual(['passed', expect.stringMatching(/^failed/)]);
  });
});

describe('deadlines', () => {
  test.each([
    [2000, false],
    [2001, true],
  ])('2 s from the entry before, after %i ms, has failed: %s', async (waitMs, failed) => {
    const { world, judge, host } = judged({
      expect: [{ command: 'system_get_bt_address' }, { command: 'system_hello', within: '2s' }],
    });
    world.advance(60_000);
    await host.call('system_get_bt_address');
    world.advance(waitMs);
    await host.call('system_hello');
    expect([judge.failed, judge.allMet]).toEqual([failed, !failed]);
  });

  describe('on the skip clock', () => {
    beforeEach(() => void vi.useFakeTimers());
    afterEach(() => void vi.useRealTimers());

    test.each([
      [900, false],
      [3000, true],
    ])('a host that thinks for %i ms of wall time has missed 100 ms: %s', async (thinksMs, failed) => {
      const { judge, host } = judged({
        clock: 'skip',
        expect: [{ command: 'system_get_bt_address' }, { command: 'system_hello', within: '100ms' }],
      });
      await host.call('system_get_bt_address');
      vi.advanceTimersByTime(thinksMs);
      await host.call('system_hello');
      expect([judge.failed, judge.allMet]).toEqual([failed, !failed]);
    });

    test.each([
      ['2h', false],
      ['30min', true],
    ])("an event after an hour's wait has missed %s: %s", async (within, failed) => {
      const { judge, host } = judged({ clock: 'skip', expect: [{ event: 'hardware_soft_timer', within }] });
      await host.call('hardware_set_soft_timer', inSeconds(3600));
      vi.advanceTimersByTime(failed ? 1500 : 200);
      expect([judge.failed, judge.allMet]).toEqual([failed, !failed]);
    });
  });
});

describe('never', () => {
  test('holds for the whole run, wherever it stands in the list', async () => {
    const { host, judge, verdicts } = judged({
      expect: [{ event: 'system_boot' }, { command: 'flash_ps_erase_all', never: true }],
    });
    await host.call('flash_ps_erase_all');
    await judge.decided;
    expect(verdicts()).toEqual([
      expect.stringMatching(/^skipped/),
      'failed: it happened at 0.000000 s: flash_ps_erase_all',
    ]);
  });

  test('with a time limit is met when that has passed', async () => {
    const { world, host, verdicts } = judged({
      expect: [{ command: 'system_hello', never: true, within: '1s' }, { command: 'system_hello' }],
    });
    world.advance(1001);
    await host.call('system_hello');
    expect(verdicts()).toEqual(['passed', 'passed']);
  });
});

test('nothing counts once the run is decided, however far the clock runs on', async () => {
  const { world, host, judge, history } = judged({
    until: 'met',
    expect: [{ command: 'hardware_set_soft_timer' }, { event: 'hardware_soft_timer', never: true }],
  });
  await host.call('hardware_set_soft_timer', inSeconds(1));
  world.advance(2000);
  const { checks } = judge.conclude(false);
  const lastExchanges = history.lines(world);
  expect(checks.map(({ status }) => status)).toEqual(['passed', 'passed']);
  expect(lastExchanges.at(-1)).toContain('← hardware_set_soft_timer');
});

test('a flood of one event takes one line of the last exchanges', async () => {
  const { world, host, judge, history } = judged({ devices: [{ name: 'a' }, { name: 'b' }] });
  await connect(host, world.host('b'));
  await host.call('hardware_set_soft_timer', { ...inSeconds(1), single_shot: 0 });
  world.advance(50_500);
  judge.conclude(false);
  expect(history.lines(world).at(-1)).toMatch(/hardware_soft_timer .*the last of 50 in a row/);
});

describe('a phone', () => {
  const steps = [
    { do: 'connect', address: '00:0b:57:00:00:01' },
    { do: 'read', characteristic: '2a00' },
  ] as const;

  async function visit({ repeat, advertisesAgain }) {
    const run = judged({
      until: 'met',
      peers: [{ name: 'phone', kind: 'phone', steps: [...steps], repeat }],
      faults: [{ do: 'disconnect', event: 'le_connection_opened', nth: 1 }],
    });
    await run.host.call('le_gap_start_advertising', ADVERTISE);
    await run.host.waitFor('le_connection_closed');
    if (advertisesAgain) await run.host.call('le_gap_start_advertising', ADVERTISE);
    run.world.advance(40_000);
    return run.verdicts();
  }

  test('that has not been through its steps fails the run', () => {
    const { verdicts } = judged({ peers: [{ name: 'phone', kind: 'phone', steps: [...steps] }] });
    expect(verdicts()).toEqual([expect.stringMatching(/^failed: it had not finished: step 1/)]);
  });

  test('does not give up on the skip clock while a slow host has its half second', async () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const { host, judge, skipLimits } = judged({
      clock: 'skip',
      peers: [{ name: 'phone', kind: 'phone', steps: [...steps] }],
    });

    await host.call('system_hello');
    vi.advanceTimersByTime(450);
    expect(judge.failed).toBe(false);
    vi.advanceTimersByTime(50);
    skipLimits.review();
    vi.advanceTimersByTime(100);
    expect(judge.failed).toBe(true);
  });

  test('whose step fails, fails the run', async () => {
    expect(await visit({ repeat: false, advertisesAgain: true })).toEqual([
      expect.stringMatching(/^failed: step/),
    ]);
  });

  test('that repeats may lose one round to each fault, and no more', async () => {
    expect(await visit({ repeat: true, advertisesAgain: true })).toEqual(['passed']);
    expect(await visit({ repeat: true, advertisesAgain: false })).toEqual([
      expect.stringMatching(/^failed: step 1/),
    ]);
  });
});
