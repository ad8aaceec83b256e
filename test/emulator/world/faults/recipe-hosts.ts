/** For each recipe, a host that does its job if it is `careful`, and otherwise makes the mistake that real ones do. */
import { parseUuid } from '../../../../gatt-db/uuid.ts';
import { advertiseConnectably, named, rawHost } from '../../../support/world.ts';

const PEER = { address: '00:0b:57:00:01:00', address_type: 0, initiating_phy: 1 };

/** What the hosts do, in either dialect. */
export function hostSteps(world) {
  const isOld = world.device().dialect.family === '2.13';
  const [startScan, stopScan, mode] = isOld
    ? ['le_gap_start_discovery', 'le_gap_end_procedure', 'mode']
    : ['scanner_start', 'scanner_stop', 'discover_mode'];
  let connection;
  const steps = {
    world,
    /** Frames in hex, for the hosts that deal in bytes. */
    frames: isOld
      ? { reset: '2001010100', address: '20000103', scan: '200203180102', stop: '20000303' }
      : { reset: '2000011f', address: '20000115', scan: '200205030102', stop: '20000505' },
    get host() {
      return world.host();
    },
    call: (name, params) => steps.host.attempt(name, { connection, ...params }),
    link: (name, params) => steps.call(named(steps.host, `connection_${name}`), params),
    wait: (name, timeoutMs = 60_000) =>
      steps.host.waitFor(name.startsWith('connection_') ? named(steps.host, name) : name, {}, { timeoutMs }),
    scan: async () => (await steps.host.attempt(startScan, { scanning_phy: 1, [mode]: 2 })).result,
    stopScan: () => steps.host.attempt(stopScan),
    open: async () =>
      ({ connection } = await steps.host.call(isOld ? 'le_gap_connect' : 'connection_open', PEER)),
    async connect() {
      await steps.open();
      await steps.wait('gatt_mtu_exchanged');
    },
    async accept() {
      await advertiseConnectably(steps.host);
      ({ connection } = await steps.wait('connection_opened'));
    },
    async close() {
      await steps.link('close');
      await steps.wait('connection_closed');
    },
    /** Gives the result that the procedure completes with. */
    async run(name, params) {
      await steps.call(name, params);
      return (await steps.wait('gatt_procedure_completed')).result;
    },
    async handle(uuid) {
      await steps.run('gatt_discover_characteristics_by_uuid', {
        service: 0x0001_ffff,
        uuid: parseUuid(uuid),
      });
      return steps.host.take('gatt_characteristic')[0].characteristic;
    },
    discover: () => steps.run('gatt_discover_primary_services'),
    read: (characteristic) => steps.run('gatt_read_characteristic_value', { characteristic }),
    subscribe: async (uuid) =>
      steps.run('gatt_set_characteristic_notification', {
        characteristic: await steps.handle(uuid),
        flags: 1,
      }),
    askTiming: (min_interval, max_interval, latency) =>
      steps.link(isOld ? 'set_timing_parameters' : 'set_parameters', {
        ...{ min_interval, max_interval, latency, timeout: 400 },
        ...{ min_ce_length: 0, max_ce_length: 0xffff },
      }),
    beBondable: () => steps.host.call('sm_set_bondable_mode', { bondable: 1 }),
    /** Sends the named frames, and lets each number of milliseconds pass. */
    raw(...script) {
      const host = rawHost(world);
      for (const item of script) {
        if (typeof item === 'number') world.advance(item);
        else host.send(steps.frames[item]);
      }
      host.detach();
    },
  };
  return steps;
}

export const HOSTS = {
  'corrupt-byte': ({ raw }, careful) => raw('reset', 100, 'address', 100, ...(careful ? ['address'] : [])),

  'reset-in-mid-frame': ({ raw }, careful) => raw('address', 100, ...(careful ? ['address'] : [])),

  'scan-reports-ahead-of-a-response': ({ raw }, careful) =>
    raw('scan', 2000, 'stop', 100, ...(careful ? [] : ['stop'])),

  async 'notification-inside-a-read'({ connect, subscribe, call, wait, host }, careful) {
    await connect();
    await subscribe('2a37');
    for (const characteristic of [1, 2]) {
      host.take('gatt_characteristic_value');
      await call('gatt_read_characteristic_value', { characteristic });
      await wait(careful ? 'gatt_procedure_completed' : 'gatt_characteristic_value');
    }
  },

  async 'buffers-fill'({ connect, handle, call, world }, careful) {
    await connect();
    const block = {
      characteristic: await handle('6e400002-b5a3-f393-e0a9-e50e24dcca9e'),
      value: Buffer.alloc(244),
    };
    for (let sent = 0; sent < 20; sent++) {
      while ((await call('gatt_write_characteristic_value_without_response', block)).result && careful)
        world.advance(10);
    }
  },

  async 'failure-to-establish'({ open, wait, connect }, careful) {
    await open();
    await wait('connection_closed');
    if (careful) await connect();
  },

  async 'link-drops-in-mid-procedure'({ connect, call, wait, discover, close }, careful) {
    await connect();
    await call('gatt_discover_primary_services');
    await wait('connection_closed');
    if (!careful) return;
    await connect();
    await discover();
    await close();
  },

  async 'left-scanning'({ scan, stopScan }, careful) {
    if ((await scan()) === 0 || !careful) return;
    await stopScan();
    await scan();
  },

  'dongle-pulled': ({ raw }, careful) => raw('address', 4000, ...(careful ? [1500] : []), 'address'),

  'short-advertisement': ({ raw }, careful) => raw('scan', ...(careful ? [1000, 'stop'] : [])),

  async 'slow-discovery'({ connect, call, world, close }, careful) {
    await connect();
    await call('gatt_discover_primary_services');
    world.advance(careful ? 15_000 : 5000);
    await close();
  },

  'slow-boot': ({ raw }, careful) => raw('reset', careful ? 700 : 500, 'address'),

  async 'forgotten-bond'({ beBondable, connect, call, wait, close, host }, careful) {
    await beBondable();
    await connect();
    await call('sm_increase_security');
    await wait('sm_bonded');
    await close();
    await connect();
    await call('sm_increase_security');
    await wait('sm_bonding_failed');
    await close();
    if (careful) await host.call('sm_delete_bondings');
    await connect();
    await call('sm_increase_security');
  },

  async 'iphone-refuses-timing'({ accept, askTiming }, careful) {
    await accept();
    await askTiming(24, careful ? 36 : 24, 4);
  },

  async 'iphone-ignores-security-request'({ accept, call, wait }, careful) {
    await accept();
    await call('sm_increase_security');
    await wait('sm_bonding_failed');
    if (careful) await call('sm_increase_security');
  },

  async 'android-discovery-interval'({ accept, wait, close }, careful) {
    await accept();
    while ((await wait('connection_parameters')).interval !== 6);
    if (!careful) await close();
  },

  async 'android-legacy-pairing'({ accept, host }, careful) {
    const secureConnectionsOnly = 4;
    await host.call('sm_configure', { flags: careful ? 0 : secureConnectionsOnly, io_capabilities: 3 });
    await accept();
  },

  async 'stale-gatt-cache'({ beBondable, accept, wait }, careful) {
    if (careful) await beBondable();
    await accept();
    await wait('connection_closed');
    await accept();
  },

  async 'att-error'({ connect, handle, read }, careful) {
    await connect();
    const level = await handle('2a19');
    if ((await read(level)) && careful) await read(level);
  },

  async 'unanswered-write'({ connect, subscribe, close }, careful) {
    await connect();
    await subscribe('2a37');
    if (!(await subscribe('2a19')) || !careful) return;
    await close();
    await connect();
    await subscribe('2a19');
  },

  async 'notification-without-cccd'({ connect, call, wait }, careful) {
    await connect();
    await call('gatt_discover_primary_services');
    await wait(careful ? 'gatt_procedure_completed' : 'gatt_characteristic_value');
    await call('gatt_read_characteristic_value', { characteristic: 3 });
  },

  async 'ignored-ll-request'({ connect, link, wait }, careful) {
    await connect();
    await link('set_preferred_phy', { preferred_phy: 2, accepted_phy: 0xff });
    await wait('connection_closed');
    if (careful) await connect();
  },

  async 'malformed-packets'({ connect, wait, discover, close }, careful) {
    await connect();
    await wait('sm_bonding_failed');
    await (careful ? discover() : close());
  },

  async 'directed-advertising'({ connect, wait, scan, stopScan, world, host }, careful) {
    await connect();
    await wait('connection_closed');
    await scan();
    world.advance(1000);
    await stopScan();
    const reports = [...world.device().dialect.roles.scanReports].flatMap((name) =>
      world.device().dialect.messages.has({ kind: 'event', name }) ? host.take(name) : [],
    );
    if (careful || reports.some(({ data }) => data.includes('mouse'))) await connect();
  },

  'no-flow-control': ({ raw }, careful) => raw('scan', 1500, ...(careful ? ['stop', 500, 'address'] : [])),

  'reset-pin'({ raw, world }, careful) {
    if (careful) world.resetPin('dut');
    else raw('reset');
    raw(100, 'address');
  },
};
