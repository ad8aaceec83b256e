import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createWorld } from '../../../../emulator/index.ts';
import { scratchFolder } from '../../../support/cli.ts';
import { findTool } from '../../../support/tools.ts';
import { addressOf, connect } from '../../../support/world.ts';

const tshark = findTool('tshark');

/** Plays a scenario, and gives tshark's summary of each packet that matches a filter. Chained data needs two passes. */
async function capture(scenario) {
  const pcap = join(scratchFolder(), 'air.pcap');
  const world = await createWorld({ devices: [{ name: 'a' }, { name: 'b' }] }, { pcap });
  await scenario(world.host('a'), world.host('b'), world);
  await world.close();
  return (filter) =>
    execFileSync(tshark, ['-2', '-n', '-r', pcap, '-Y', filter, '-T', 'fields', '-e', '_ws.col.Info'], {
      stdio: 'pipe',
    }).toString();
}

const FLAWED = '_ws.malformed || _ws.expert.severity >= "Warning"';

describe.skipIf(!tshark)('tshark', () => {
  test('reads advertising, link control, pairing, and ATT on the encrypted link', async () => {
    const show = await capture(async (a, b, world) => {
      const { c: connection } = await connect(a, b);
      for (const host of [a, b]) await host.call('sm_set_bondable_mode', { bondable: 1 });
      await a.call('sm_increase_security', { connection });
      await a.waitFor('sm_bonded');
      await a.call('gatt_read_characteristic_value', { connection, characteristic: 11 });
      await a.waitFor('gatt_procedure_completed');
      await a.call('le_connection_set_preferred_phy', { connection, preferred_phy: 4, accepted_phy: 0xff });
      await b.call('le_connection_set_parameters', {
        connection,
        min_interval: 80,
        max_interval: 80,
        latency: 0,
        timeout: 200,
      });
      world.advance(3000);
      await a.call('le_connection_close', { connection });
      world.advance(1000);
    });
    expect(show(FLAWED)).toBe('');
    const summaries = show('frame');
    for (const name of [
      ...[
        'ADV_IND',
        'CONNECT_IND',
        'LL_LENGTH_RSP',
        'LL_PHY_UPDATE_IND',
        'LL_START_ENC_RSP',
        'LL_TERMINATE_IND',
      ],
      ...[
        'Exchange MTU Request',
        'Pairing Public Key',
        'Identity Information',
        'Connection Parameter Update Request',
      ],
    ]) {
      expect(summaries).toContain(name);
    }
    expect(show('btatt.opcode == 0x0b && frame contains "BLE Device"')).toContain('Read Response');
  });

  test('reads scanning, and extended, chained and periodic advertising', async () => {
    const show = await capture(async (a, b, world) => {
      await a.call('le_gap_set_discovery_type', { phys: 1, scan_type: 1 });
      await a.call('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
      await b.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 3 });
      await b.call('le_gap_clear_advertise_configuration', { handle: 1, configurations: 1 });
      for (let i = 0; i < 4; i++)
        await b.call('system_data_buffer_write', { data: Buffer.alloc(200, 0xff).fill(199, 0, 1) });
      await b.call('le_gap_set_long_advertising_data', { handle: 1, packet_type: 0 });
      await b.call('le_gap_start_advertising', { handle: 1, discover: 4, connect: 0 });
      await b.call('le_gap_start_periodic_advertising', {
        handle: 1,
        interval_min: 80,
        interval_max: 80,
        flags: 1,
      });
      await a.call('sync_open', {
        adv_sid: 1,
        skip: 0,
        timeout: 100,
        address: await addressOf(b),
        address_type: 0,
      });
      world.advance(1000);
    });
    expect(show(FLAWED)).toBe('');
    const summaries = show('frame');
    for (const name of [
      'SCAN_REQ',
      'SCAN_RSP',
      'ADV_EXT_IND',
      'AUX_ADV_IND',
      'AUX_CHAIN_IND',
      'AUX_SYNC_IND',
    ]) {
      expect(summaries).toContain(name);
    }
  });
});
