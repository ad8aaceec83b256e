import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createWorld } from '../../../../emulator/index.ts';
import { scratchFolder } from '../../../support/cli.ts';

export const MARKUP = '</script><img src=x>';

/**
 * The trace of a host that advertises, is connected to, and saves two keys, the second of which a fault refuses.
 * The world expects a third.
 */
export async function recordFailure(api = '2.13') {
  const trace = join(scratchFolder(), 'run.jsonl');
  const save = api === '2.13' ? 'flash_ps_save' : 'nvm_save';
  const world = await createWorld(
    {
      devices: [{ name: 'dut', api }],
      peers: [
        { name: 'odd', kind: 'thermometer', deviceName: MARKUP },
        { name: 'phone', kind: 'phone', steps: [{ do: 'connect', address: '00:0b:57:00:00:01' }] },
      ],
      faults: [{ do: 'flash-full', at: '2s' }],
      expect: [{ command: save, params: { key: 0x4002 } }],
    },
    { trace },
  );
  const host = world.host();
  if (api === '2.13') {
    await host.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
  } else {
    const { handle } = await host.call('advertiser_create_set');
    await host.call('legacy_advertiser_start', { advertising_set: handle, connect: 2 });
  }
  world.advance(1000);
  await host.call(save, { key: 0x4000, value: Buffer.from(MARKUP) });
  world.advance(1500);
  await host.attempt(save, { key: 0x4001, value: Buffer.from([1]) });
  world.advance(500);
  await world.close();
  return trace;
}

export function edit(trace, change) {
  writeFileSync(trace, change(readFileSync(trace, 'utf8')));
}
