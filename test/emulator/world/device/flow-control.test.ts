/** What happens when data comes from the air faster than it goes to the host. */
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import type { WorldSpec } from '../../../../emulator/config/schema.ts';
import { DATABASE, H } from '../../../support/gatt.ts';
import { APIS, connect, observed, simulate } from '../../../support/world.ts';
import { judged } from '../../ci/run/support.ts';

const BYTES_PER_SECOND = 11_520;
const EVENT_BYTES = 255;
const THROUGHPUT = { notifications: 19, switch: 22 };

describe('an sl_bt device at 115200 baud', () => {
  async function streaming(...peers: NonNullable<WorldSpec['peers']>) {
    const world = simulate({
      devices: [{ name: 'dut', api: '9.0', baud: 115_200 }],
      peers: [{ name: 'far', kind: 'throughput' }, ...peers],
    });
    const host = world.host();
    const counters: number[] = [];
    host.on('gatt_characteristic_value', ({ value }) => counters.push(value[0]));

    async function start() {
      const { address } = world.node('far');
      const { connection } = await host.call('connection_open', {
        address,
        address_type: 0,
        initiating_phy: 1,
      });
      await host.waitFor('connection_data_length');
      await host.call('gatt_set_characteristic_notification', {
        connection,
        characteristic: THROUGHPUT.notifications,
        flags: 1,
      });
      await host.waitFor('gatt_procedure_completed');
      const setSwitch = (mode: number) =>
        host.call('gatt_write_characteristic_value_without_response', {
          connection,
          characteristic: THROUGHPUT.switch,
          value: Buffer.of(mode),
        });
      await setSwitch(1);
      return () => setSwitch(0);
    }
    return { world, host, counters, start, stop: await start() };
  }

  test('slows the sender to the speed of the UART, and loses nothing', async () => {
    const { world, counters, stop } = await streaming();
    world.advance(5000);
    await stop();
    world.advance(1000);
    const received = counters.length;
    world.advance(1000);
    expect(counters).toEqual(Array.from({ length: received }, (_, index) => index % 100));
    expect(received * EVENT_BYTES).toBeGreaterThan(5 * BYTES_PER_SECOND);
  });

  test('keeps the link while its output is stalled, and goes on afterwards', async () => {
    const { world, counters } = await streaming();
    const events = observed(world, 'event');
    world.faults.add({ do: 'stall', for: '3s' });
    world.advance(2900);
    expect(events.filter(({ node }) => node === 'dut').length).toBeLessThan(20);
    world.advance(2000);
    expect(counters.length).toBeGreaterThan(80);
    expect(counters).toEqual(counters.map((_, index) => index % 100));
  });

  test('gives data precedence over scan reports', async () => {
    const { world, host, counters } = await streaming({ name: 'tag', kind: 'beacon', count: 100 });
    await host.call('scanner_start', { scanning_phy: 1, discover_mode: 2 });
    world.advance(2000);
    expect(counters.length * EVENT_BYTES).toBeGreaterThan(BYTES_PER_SECOND);
  });

  test('takes data again after a reset with a full backlog', async () => {
    const { world, host, counters, start } = await streaming();
    world.faults.add({ do: 'stall', for: '1s' });
    world.advance(500);
    await host.reset();
    world.advance(2000);
    counters.length = 0;
    await start();
    world.advance(1000);
    expect(counters.length).toBeGreaterThan(30);
  });
});

describe.each(APIS)('a request that waits in the output of a %s device', (api) => {
  async function heldBack() {
    vi.useFakeTimers({ toFake: ['performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const run = judged(
      { devices: [{ name: 'client' }, { name: 'server', api, gatt: DATABASE }] },
      { strict: true },
    );
    const { c } = await connect(run.host, run.world.host('server'));
    run.world.faults.add({ do: 'stall', device: 'server', for: '2s' });
    await run.host.call('gatt_read_characteristic_value', { connection: c, characteristic: H.user });
    run.world.advance(1000);
    vi.advanceTimersByTime(1000);
    return run;
  }

  test('is not held against the host', async () => {
    const { verdicts } = await heldBack();
    expect(verdicts()).toEqual(['passed']);
  });

  test.each([
    [499, /^passed$/],
    [500, /^failed: .*gatt_server_send_user_read_response$/],
  ])('counts from when it goes out: %i ms later the verdict is %s', async (waitMs, verdict) => {
    const { world, verdicts } = await heldBack();
    world.advance(2000);
    vi.advanceTimersByTime(waitMs);
    expect(verdicts()).toEqual([expect.stringMatching(verdict)]);
  });
});
