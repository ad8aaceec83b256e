/** Each recipe in fixtures/recipes does to a host what it says. */
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readWorldFile } from '../../../../emulator/config/file.ts';
import { results } from '../../../../stack/bgapi/v2/messages/results.ts';
import { rawHost, simulate } from '../../../support/world.ts';

const PEER = { address: '00:0b:57:00:01:00', address_type: 0, initiating_phy: 1 };
const SCAN = { scanning_phy: 1, mode: 2 };
const [RESET, GET_ADDRESS] = ['2001010100', '20000103'];

async function connect(host) {
  const { connection } = await host.call('le_gap_connect', PEER);
  await host.waitFor('gatt_mtu_exchanged', { connection });
  return connection;
}

async function close(host, connection) {
  await host.call('le_connection_close', { connection });
  await host.waitFor('le_connection_closed');
}

/** The value handle of the first characteristic with a property. */
async function characteristicWith(host, connection, property) {
  await host.call('gatt_discover_characteristics', { connection, service: 0x0009ffff });
  await host.waitFor('gatt_procedure_completed');
  return host.take('gatt_characteristic').find(({ properties }) => properties & property).characteristic;
}

const RECIPES = {
  'corrupt-byte'(world) {
    const host = rawHost(world);
    host.send(GET_ADDRESS);
    expect(host.take()).toBe('200103010000570b00');
    for (let i = 0; i < 2; i++) {
      host.send(RESET);
      world.advance(70);
    }
    expect(host.take()).toMatch(/^a0120100.{36}a0127e00/);
  },

  'reset-in-mid-frame'(world) {
    const host = rawHost(world);
    host.send(GET_ADDRESS);
    world.advance(70);
    expect(host.take()).toMatch(/^20060100ffa0120100/);
  },

  async 'scan-reports-ahead-of-a-response'(world) {
    await world.host().call('le_gap_start_discovery', SCAN);
    world.advance(2000);
    const sentUs = world.clock.nowUs;
    await world.host().call('le_gap_end_procedure');
    expect(world.clock.nowUs - sentUs).toBeGreaterThan(100_000);
  },

  async 'notification-inside-a-read'(world) {
    const host = world.host();
    const connection = await connect(host);
    const characteristic = await characteristicWith(host, connection, 0x10);
    await host.call('gatt_set_characteristic_notification', { connection, characteristic, flags: 1 });
    await host.waitFor('gatt_procedure_completed');
    host.take('gatt_characteristic_value');
    await host.call('gatt_read_characteristic_value', { connection, characteristic: 1 });
    await host.waitFor('gatt_procedure_completed');
    const opcodes = host.take('gatt_characteristic_value').map(({ att_opcode }) => att_opcode);
    expect([opcodes[0], opcodes.includes(0x0b)]).toEqual([0x1b, true]);
  },

  async 'buffers-fill'(world) {
    const host = world.host();
    const connection = await connect(host);
    const params = {
      connection,
      characteristic: await characteristicWith(host, connection, 0x04),
      value: Buffer.alloc(244),
    };
    const write = async () =>
      (await host.attempt('gatt_write_characteristic_value_without_response', params)).result;
    expect([await write(), await write(), await write()]).toEqual([0, 0, results.out_of_memory]);
    world.advance(200);
    expect(await write()).toBe(0);
  },

  async 'failure-to-establish'(world) {
    const host = world.host();
    let failures = 0;
    for (let i = 0; i < 500; i++) {
      const { connection } = await host.call('le_gap_connect', PEER);
      await host.waitFor('le_connection_opened');
      world.advance(400);
      const [closed] = host.take('le_connection_closed');
      if (closed) failures += Number(closed.reason === results.connection_failed_to_be_established);
      else await close(host, connection);
    }
    expect(failures).toBeGreaterThanOrEqual(3);
    expect(failures).toBeLessThanOrEqual(20);
  },

  async 'link-drops-in-mid-procedure'(world) {
    const host = world.host();
    await host.call('gatt_discover_primary_services', { connection: await connect(host) });
    expect((await host.waitFor('le_connection_closed')).reason).toBe(results.connection_timeout);
    expect(host.take('gatt_procedure_completed')).toEqual([]);

    const connection = await connect(host);
    const closingUs = world.clock.nowUs;
    await close(host, connection);
    expect(world.clock.nowUs - closingUs).toBeGreaterThan(900_000);
  },

  async 'left-scanning'(world) {
    await world.host().waitFor('le_gap_scan_response');
    expect((await world.host().attempt('le_gap_start_discovery', SCAN)).result).toBe(results.wrong_state);
  },

  async 'dongle-pulled'(world) {
    const plugged = [];
    world.node().line.on('plugged', (state) => plugged.push(state));
    await world.host().waitFor('system_boot');
    expect([plugged, world.clock.nowUs]).toEqual([[false, true], 5_070_000]);
  },

  async 'short-advertisement'(world) {
    await world.host().call('le_gap_start_discovery', SCAN);
    const { data } = await world.host().waitFor('le_gap_scan_response');
    expect([data[3], data.length - 4]).toEqual([20, 4]);
  },

  async 'slow-discovery'(world) {
    const host = world.host();
    const connection = await connect(host);
    const startUs = world.clock.nowUs;
    await host.call('gatt_discover_primary_services', { connection });
    await host.waitFor('gatt_procedure_completed');
    expect(world.clock.nowUs - startUs).toBeGreaterThan(8e6);
    expect((await host.call('gatt_server_get_mtu', { connection })).mtu).toBe(23);
  },

  async 'slow-boot'(world) {
    await world.host().reset();
    expect(world.clock.nowUs).toBe(670_000);
  },

  async 'forgotten-bond'(world) {
    const host = world.host();
    await host.call('sm_set_bondable_mode', { bondable: 1 });
    const connection = await connect(host);
    await host.call('sm_increase_security', { connection });
    expect((await host.waitFor('sm_bonded')).bonding).toBe(0);
    await close(host, connection);
    await host.call('sm_increase_security', { connection: await connect(host) });
    expect((await host.waitFor('sm_bonding_failed')).reason).toBe(results.pin_or_key_missing);
  },
};

test.each(readdirSync('fixtures/recipes'))('%s has its effect, and is in the docs', async (file) => {
  await RECIPES[file.replace('.yaml', '')](simulate(readWorldFile(`fixtures/recipes/${file}`)));
  expect(readFileSync('docs/faults.md', 'utf8')).toContain(file);
});
