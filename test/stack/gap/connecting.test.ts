import { describe, expect, test } from 'vitest';
import { Random } from '../../../radio/base/random.ts';
import {
  advertise,
  Connect,
  Discover,
  expectRefusal,
  linked,
  NOBODY,
  scannerAndAdvertiser,
} from '../../support/gap.ts';
import {
  addressOf,
  advertiseConnectably,
  APIS,
  connect,
  devices,
  named,
  observed,
} from '../../support/world.ts';

const attempt = (host) => host.call('le_gap_connect', { ...NOBODY, initiating_phy: 1 });
const connectable = (host, handle) => advertise(host, Discover.general, Connect.connectableScannable, handle);

describe('a new connection', () => {
  test('tells each end its role, its peer and the default timing', async () => {
    const { scanner: central, advertiser: peripheral } = scannerAndAdvertiser();
    const address = await addressOf(peripheral);
    await connectable(peripheral, 1);
    expect(await central.call('le_gap_open', { address, address_type: 0 })).toEqual({
      result: 0,
      connection: 1,
    });
    const common = { address_type: 0, connection: 1, bonding: 0xff };
    expect(await central.waitFor('le_connection_opened')).toEqual({
      ...common,
      address,
      master: 1,
      advertiser: 0xff,
    });
    expect(await peripheral.waitFor('le_connection_opened')).toEqual({
      ...common,
      address: await addressOf(central),
      master: 0,
      advertiser: 1,
    });
    for (const host of [central, peripheral]) {
      expect(await host.waitFor('le_connection_parameters')).toMatchObject({
        interval: 40,
        latency: 0,
        timeout: 100,
        txsize: 27,
      });
    }
  });

  test.each([
    ['packets are lost', 0xffff],
    ['each event also holds one exchange only', 0],
  ])('settles its MTU before its packets grow, though %s', async (_, max_ce_length) => {
    const { world, hosts } = devices(2);
    const timing = { min_interval: 20, max_interval: 20, latency: 0, timeout: 100, min_ce_length: 0 };
    await hosts[0].call('le_gap_set_conn_timing_parameters', { ...timing, max_ce_length });
    const noise = new Random(1);
    const events = observed(world, 'event');
    for (let round = 0; round < 20; round++) {
      const { c } = await connect(hosts[0], hosts[1], { mtuExchange: false });
      const lossy = world.air.interfere(() => noise.chance(0.2));
      world.advance(2000);
      lossy();
      await hosts[0].attempt('le_connection_close', { connection: c });
      world.advance(2000);
    }
    for (const node of ['d0', 'd1']) {
      const marks = events
        .filter((event) => event.node === node)
        .map(({ name, params }) => (name === 'gatt_mtu_exchanged' ? 'M' : params.txsize === 251 ? 'L' : ''));
      expect(marks.join('')).toBe('ML'.repeat(20));
    }
  });

  test.each(['le_gap_set_conn_parameters', 'le_gap_set_conn_timing_parameters'])(
    'has the timing set by %s',
    async (command) => {
      const { hosts } = devices(2);
      const lengths = command.includes('timing') ? { min_ce_length: 0, max_ce_length: 0xffff } : {};
      await hosts[0].call(command, {
        min_interval: 8,
        max_interval: 12,
        latency: 2,
        timeout: 50,
        ...lengths,
      });
      await connect(hosts[0], hosts[1]);
      expect(await hosts[1].waitFor('le_connection_parameters')).toMatchObject({
        interval: 12,
        latency: 2,
        timeout: 50,
      });
    },
  );

  test.each([
    [0, 0xff, 2],
    [1, 0xff, 2],
    [0, 0x01, 1],
  ])(
    'where device %i prefers 2M and the other accepts %i, ends on PHY %i',
    async (asker, accepted_phy, phy) => {
      const { world, hosts } = devices(2);
      await hosts[asker].call('le_gap_set_conn_phy', { preferred_phy: 2, accepted_phy: 0xff });
      await hosts[1 - asker].call('le_gap_set_conn_phy', { preferred_phy: 0xff, accepted_phy });
      await connect(hosts[0], hosts[1]);
      world.advance(2000);
      for (const host of hosts) expect(host.take('le_connection_phy_status').at(-1).phy).toBe(phy);
    },
  );

  test('gets the lowest free handle, in either role', async () => {
    const { hosts } = devices(4);
    const [hub, first, second, third] = hosts;
    const { c } = await connect(hub, first);
    expect((await connect(second, hub)).p).toBe(2);
    await hub.call('le_connection_close', { connection: c });
    expect(await hub.waitFor('le_connection_closed')).toEqual({ reason: 0x0216, connection: 1 });
    expect(await first.waitFor('le_connection_closed')).toEqual({ reason: 0x0213, connection: 1 });
    expect((await connect(hub, third)).c).toBe(1);
  });
});

describe('an attempt to connect', () => {
  test('waits for as long as the peer is not connectable', async () => {
    const { world, scanner: central, advertiser: peripheral } = scannerAndAdvertiser();
    await advertise(peripheral, Discover.general, Connect.scannable);
    await central.call('le_gap_connect', {
      address: await addressOf(peripheral),
      address_type: 2,
      initiating_phy: 1,
    });
    world.advance(120_000);
    expect([...central.take('le_connection_opened'), ...central.take('le_connection_closed')]).toEqual([]);
    await connectable(peripheral, 0);
    expect((await central.waitFor('le_connection_opened')).connection).toBe(1);
  });

  test('blocks another until it is cancelled', async () => {
    const [host] = devices(1).hosts;
    const { connection } = await attempt(host);
    await expectRefusal(attempt(host), 'wrong_state', 'still being opened');
    await host.call('le_connection_close', { connection });
    expect(host.take('le_connection_closed')).toEqual([{ reason: 0x0202, connection }]);
    expect((await attempt(host)).connection).toBe(connection);
  });

  test('keeps its handle from a peer that connects meanwhile', async () => {
    const { hosts } = devices(2);
    await attempt(hosts[0]);
    expect((await connect(hosts[1], hosts[0])).p).toBe(2);
  });
});

describe('the limit on connections', () => {
  test('refuses attempts and connectable advertising, but not other advertising', async () => {
    const { central } = await linked({ limits: { connections: 1 } });
    await expectRefusal(attempt(central), 'connection_limit_exceeded', 'limit is 1');
    await expectRefusal(connectable(central, 0), 'connection_limit_exceeded', 'limit is 1');
    await advertise(central, Discover.general, Connect.scannable);
  });

  test('counts each connectable set once, for as long as it runs', async () => {
    const { central } = await linked({ limits: { connections: 2 } });
    await connectable(central, 0);
    await connectable(central, 0);
    await expectRefusal(connectable(central, 1), 'connection_limit_exceeded', '1 held');
    await expectRefusal(attempt(central), 'connection_limit_exceeded', '1 held');
    await central.call('le_gap_stop_advertising', { handle: 0 });
    await connectable(central, 1);
  });
});

describe.each(APIS)('a second link between two devices on %s', (api) => {
  const open = async (host, peer) =>
    host.call(api === '2.13' ? 'le_gap_connect' : 'connection_open', {
      address: await addressOf(peer),
      address_type: 0,
      initiating_phy: 1,
    });

  test('fails for a central that has rebooted, while the old one lasts', async () => {
    const [central, peripheral] = devices({ api }, { api }).hosts;
    await connect(central, peripheral);
    await advertiseConnectably(peripheral);
    await central.reset();
    await open(central, peripheral);
    expect((await central.waitFor(named(central, 'connection_closed'))).reason & 0xff).toBe(0x3e);
    expect(peripheral.take(named(peripheral, 'connection_opened'))).toEqual([]);
  });

  test('in the other direction waits until the first has closed', async () => {
    const { world, hosts } = devices({ api }, { api });
    const [first, second] = hosts;
    await connect(first, second);
    await advertiseConnectably(first);
    await open(second, first);
    world.advance(2000);
    expect(hosts.flatMap((host) => host.take(named(host, 'connection_opened')))).toEqual([]);
    await first.call(named(first, 'connection_close'), { connection: 1 });
    expect((await second.waitFor(named(second, 'connection_opened'))).connection).toBe(2);
  });
});
