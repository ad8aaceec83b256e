import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createWorld } from '../../../emulator/index.ts';
import { bytes } from '../../support/bytes.ts';
import { scratchFolder } from '../../support/cli.ts';
import { findTool } from '../../support/tools.ts';
import { addressOf, connect } from '../../support/world.ts';

const tshark = findTool('tshark');

test.skipIf(!tshark)(
  'tshark reads directed advertising, tones, a sync transfer and a train with responses',
  async () => {
    const pcap = join(scratchFolder(), 'air.pcap');
    const world = await createWorld({ devices: ['a', 'b'].map((name) => ({ name, api: '9.0' })) }, { pcap });
    const [a, b] = [world.host('a'), world.host('b')];
    const set = { advertising_set: (await a.call('advertiser_create_set')).handle };
    const train = { ...set, interval_min: 80, interval_max: 80, flags: 2 };
    const tone = { handle: 0, cte_length: 20, cte_type: 0, cte_count: 1, switching_pattern: bytes('') };
    const address = await addressOf(b);
    await a.call('legacy_advertiser_start_directed', {
      ...set,
      connect: 5,
      peer_addr: address,
      peer_addr_type: 0,
    });
    world.advance(50);
    await a.call('advertiser_stop', set);
    await a.call('periodic_advertiser_start', train);
    await a.call('cte_transmitter_enable_connectionless_cte', tone);
    await a.call('cte_transmitter_enable_silabs_cte', tone);
    const { c: connection } = await connect(a, b);
    await a.call('advertiser_past_transfer', { ...set, connection, service_data: 1 });
    world.advance(200);
    const layout = {
      num_subevents: 2,
      subevent_interval: 40,
      response_slot_delay: 8,
      response_slot_spacing: 8,
    };
    await a.call('pawr_advertiser_start', { ...train, ...layout, response_slots: 1 });
    world.advance(200);
    await world.close();

    const fields = ['_ws.col.Info', 'btle.extended_advertising_header.cte_info.time', '_ws.expert.message'];
    const lines = execFileSync(
      tshark,
      ['-2', '-n', '-r', pcap, '-T', 'fields', ...fields.flatMap((field) => ['-e', field])],
      { stdio: 'pipe' },
    ).toString();
    expect(lines).not.toMatch(/malformed/i);
    for (const packet of [
      'ADV_DIRECT_IND',
      'AUX_ADV_IND\t0x14',
      'AUX_SYNC_IND\t0x14',
      'LL_PERIODIC_SYNC_IND',
    ])
      expect(lines).toContain(packet);
  },
);
