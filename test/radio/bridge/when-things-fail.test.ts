import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../gatt-db/input/input-error.ts';
import {
  ADAPTER,
  advertise,
  airWithAdapter,
  bridgedGecko,
  bridgeIn,
  dial,
  FAR,
  librariesMissing,
} from '../../support/adapter.ts';
import { scratchFolder } from '../../support/cli.ts';

const HARDWARE_FAILURE = 0x0203;

async function failureToOpen(settings: Record<string, string>) {
  const { world, env } = await airWithAdapter();
  const error = await bridgeIn(world, { ...env, ...settings }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

test('a path that does not exist is an input error', async () => {
  expect(await failureToOpen({ VGECKO_BRIDGE: 'usb' })).toBe(
    'VGECKO_BRIDGE is "usb", but must be hci or api',
  );
});

test.skipIf(librariesMissing)(
  'an idle adapter that is unplugged is missed on the user channel too',
  async () => {
    const { port, bridge } = await bridgedGecko({ VGECKO_BRIDGE: 'hci', HCI_CHANNEL_USER: '1' });
    port.unplug();
    expect(await bridge.warnings.next()).toContain('switched off or unplugged');
  },
);

describe.each(['hci', 'api'])('on the %s path', (VGECKO_BRIDGE) => {
  test.each(['missing', 'unbuilt'])(
    '%s packages get a message that says how to get them',
    async (TEST_HCI_FAULT) => {
      expect(await failureToOpen({ VGECKO_BRIDGE, TEST_HCI_FAULT })).toMatch(
        /@abandonware\/noble is missing.*install a C\+\+ compiler/,
      );
    },
  );

  describe.skipIf(librariesMissing)('the bridge', () => {
    test.each([
      ['a kernel without Bluetooth', 'EAFNOSUPPORT', /no Bluetooth sockets; load/],
      ['no adapter', 'ENODEV', /no Bluetooth adapter was found; plug one in/],
      ['no permission', 'EPERM', /no permission to use.*; (run as root|allow it)/],
      ['an adapter that is off', 'off', /switched off or unplugged; plug it in and switch it on/],
    ])('does not start with %s, and says what to do', async (_, TEST_HCI_FAULT, message) => {
      expect(await failureToOpen({ VGECKO_BRIDGE, TEST_HCI_FAULT })).toMatch(message);
    });

    test('reports the death of its process, closes the links, and works again at the next use', async () => {
      const TEST_HCI_PID = join(scratchFolder(), 'pid');
      const { near, far, bridge } = await bridgedGecko({ VGECKO_BRIDGE, TEST_HCI_PID });
      await advertise(far);
      await dial(near, FAR);

      process.kill(Number(readFileSync(TEST_HCI_PID, 'utf8')), 'SIGKILL');
      expect(await bridge.warnings.next()).toContain('ended with SIGKILL');
      expect(await near.waitFor('le_connection_closed')).toMatchObject({ reason: HARDWARE_FAILURE });
      await advertise(near);
      await far.waitFor('le_connection_closed');
      await dial(far, ADAPTER);
      expect(await near.waitFor('le_connection_opened')).toMatchObject({ address: FAR });
    });

    test('outlives an unplugged adapter, and scans again when it is back', async () => {
      const { near, far, port, bridge } = await bridgedGecko({ VGECKO_BRIDGE });
      await near.call('le_gap_start_discovery', { scanning_phy: 1, mode: 1 });
      port.unplug();
      expect(await bridge.warnings.next()).toContain('switched off or unplugged');
      await near.reset();
      expect(await bridge.warnings.next()).toContain('switched off or unplugged');

      port.replug();
      await advertise(far);
      await near.call('le_gap_start_discovery', { scanning_phy: 1, mode: 1 });
      await near.waitFor('le_gap_scan_response', { address: FAR });
    });

    test('tells its peer when it is closed', async () => {
      const { near, far, bridge } = await bridgedGecko({ VGECKO_BRIDGE });
      await advertise(far);
      await dial(near, FAR);
      await far.waitFor('gatt_mtu_exchanged');
      await bridge.close();
      expect([0x0213, 0x0215]).toContain((await far.waitFor('le_connection_closed')).reason);
      expect(bridge.warnings.entries).toEqual([]);
    });
  });
});
