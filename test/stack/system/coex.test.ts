import { describe, expect, test } from 'vitest';
import { bytes } from '../../support/bytes.ts';
import { heard, scan, scannerAndAdvertiser } from '../../support/gap.ts';
import { advertiseConnectably, APIS, devices } from '../../support/world.ts';

const ENABLE = 0x100;
const TX_ABORT = 0x400;
const HIGH_PRIORITY = 0x800;
const COUNTERS = [
  'low requested',
  'high requested',
  'low denied',
  'high denied',
  'low aborted',
  'high aborted',
];

const setOptions = (host, options, mask = options) => host.call('coex_set_options', { mask, options });
const setThresholds = (host, priority, request) =>
  host.call('coex_set_parameters', { priority, request, pwm_period: 0, pwm_dutycycle: 0 });

async function advertising(api) {
  const { world, scanner, advertiser: host } = scannerAndAdvertiser({ api });
  await advertiseConnectably(host);
  /** The names of the counters that move in the next second. */
  const moving = async () => {
    await host.call('coex_get_counters', { reset: 1 });
    world.advance(1000);
    const { counters } = await host.call('coex_get_counters', { reset: 0 });
    expect(counters).toHaveLength(24);
    return COUNTERS.filter((_, i) => counters.readUInt32LE(4 * i) > 0);
  };
  return { world, scanner, host, moving };
}

describe.each(APIS)('coexistence on %s', (api) => {
  test('counts requests while it is on, and changes only the options in the mask', async () => {
    const { host, moving } = await advertising(api);
    expect(await moving()).toEqual([]);
    await setOptions(host, ENABLE | HIGH_PRIORITY, ENABLE);
    expect(await moving()).toEqual(['low requested']);
    await setOptions(host, HIGH_PRIORITY);
    expect(await moving()).toEqual(['high requested']);
    await setOptions(host, 0, ENABLE);
    expect(await moving()).toEqual([]);
  });

  test.each([
    [175, 175, ['high requested']],
    [174, 175, ['low requested']],
    [255, 174, []],
  ])(
    'with thresholds %i and %i, advertising at priority 175 moves %j',
    async (priority, request, expected) => {
      const { host, moving } = await advertising(api);
      await setThresholds(host, priority, request);
      await setOptions(host, ENABLE | HIGH_PRIORITY);
      expect(await moving()).toEqual(expected);
    },
  );

  test('follows the priority table, of which a part can be replaced', async () => {
    const { host, moving } = await advertising(api);
    await setOptions(host, ENABLE | HIGH_PRIORITY);
    await host.call('system_linklayer_configure', { key: 9, data: bytes('ff') });
    expect(await moving()).toEqual(['high requested']);
    await host.call('system_linklayer_configure', { key: 9, data: bytes('bf8fc8') });
    expect(await moving()).toEqual(['low requested']);
  });

  test('aborts a denied transmission only if told to', async () => {
    const { world, scanner, host, moving } = await advertising(api);
    world.input('d1', { input: 'add-fault', fault: { do: 'deny-coex', device: 'd1' } });
    await scan(scanner);
    await setOptions(host, ENABLE);
    expect(await moving()).toEqual(['low requested', 'low denied']);
    await setOptions(host, TX_ABORT);
    expect(await moving()).toEqual(['low requested', 'low denied', 'low aborted']);
    expect(heard(world, scanner)).toEqual([]);
  });
});

test('sl_bt reads the parameters back', async () => {
  const [host] = devices({ api: '9.0' }).hosts;
  const parameters = { priority: 10, request: 20, pwm_period: 39, pwm_dutycycle: 50 };
  await host.call('coex_set_parameters', parameters);
  expect(await host.call('coex_get_parameters')).toEqual({ result: 0, ...parameters });
});
