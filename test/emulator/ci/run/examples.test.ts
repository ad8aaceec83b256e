import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { KIND_NAMES } from '../../../../emulator/ci/explore/kinds.ts';
import { scratchFile, vgecko } from '../../../support/cli.ts';
import { findTool } from '../../../support/tools.ts';
import { hostScript } from './support.ts';

const guide = readFileSync('docs/ci.md', 'utf8');

test.skipIf(!findTool('cc'))(
  "the guide's world passes a host that advertises again after each visit",
  async () => {
    const program = hostScript(`
    const advertise = () => host.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
    host.on('le_connection_closed', advertise);
    await advertise();
    await forEver;`);
    const world = 'fixtures/ci/visit.yaml';
    expect(guide).toContain(readFileSync(world, 'utf8').replace(/^#.*\n/, ''));
    expect(await vgecko('run', world, '--strict', ...program)).toMatchObject({ code: 0 });
  },
);

test('the guide lists every kind of fault that a search can try', () => {
  const table = readFileSync('docs/explore.md', 'utf8');
  expect(KIND_NAMES.filter((kind) => !table.includes(`| \`${kind}\``))).toEqual([]);
});

test.each([
  ['comes back', "host.on('le_connection_closed', connect);", 0],
  ['gives up', "host.on('le_connection_closed', () => process.exit(0));", 1],
])("the README's world judges a host that %s when the link drops", async (_, onDrop, code) => {
  const [, world] = /```yaml\n(.*?)```/s.exec(readFileSync('README.md', 'utf8'));
  const program = hostScript(`
    await host.call('le_gap_start_discovery', { scanning_phy: 1, mode: 1 });
    const { address } = await host.waitFor('le_gap_scan_response');
    await host.call('le_gap_end_procedure');
    const connect = () => host.call('le_gap_connect', { address, address_type: 0, initiating_phy: 1 });
    host.on('gatt_mtu_exchanged', ({ connection }) => host.call('gatt_discover_primary_services', { connection }));
    ${onDrop}
    await connect();
    const { connection } = await host.waitFor('gatt_procedure_completed');
    await host.call('gatt_read_characteristic_value', { connection, characteristic: 11 });
    await forEver;`);
  expect(await vgecko('run', scratchFile('world.yaml', world), '--strict', ...program)).toMatchObject({
    code,
  });
});
