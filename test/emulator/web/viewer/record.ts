import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { show } from '../../../../emulator/cli/show.ts';
import { createWorld } from '../../../../emulator/index.ts';
import { patched } from '../../../../emulator/web/protocol/patch.ts';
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

export async function shown(trace, flags = {}) {
  const stdout = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  const stderr = vi.spyOn(console, 'error').mockReturnValue();
  onTestFinished(() => void vi.restoreAllMocks());
  await show(trace, { replay: true, ...flags });
  const [text, remarks] = [stdout, stderr].map(({ mock }) => mock.calls.map(([words]) => words).join(''));
  vi.restoreAllMocks();
  return { text, remarks };
}

export async function pageData(trace, flags = {}) {
  const html = `${trace}.html`;
  await shown(trace, { html, ...flags });
  return JSON.parse(/id="trace">(.*?)<\/script>/.exec(readFileSync(html, 'utf8'))[1]);
}

/** The state of a row's node, as the page works it out. */
export function stateOf(nodes, { id, node }) {
  const changes = nodes.find(({ name }) => name === node).states.filter(([from]) => from <= id);
  return changes.reduce((state, [, patch]) => patched(state, patch), undefined);
}
