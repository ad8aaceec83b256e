import { readFileSync, writeFileSync } from 'node:fs';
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
    'VGECKO_BRIDGE is "usb", but must be hci, shared or api',
  );
});

test.skipIf(librariesMissing).each(['shared', 'api'])(
  'an adapter that is off cannot be used as %s',
  async (VGECKO_BRIDGE) => {
    expect(await failureToOpen({ VGECKO_BRIDGE, TEST_HCI_FAULT: 'off' })).toMatch(
      /switched off.*switch it on/,
    );
  },
);

describe.skipIf(librariesMissing)("Linux's adapter", () => {
  async function onKernel(state: object) {
    const [TEST_HCI_KERNEL, TEST_HCI_PID, TEST_HCI_LOG] = ['kernel', 'pid', 'log'].map((name) =>
      join(scratchFolder(), name),
    );
    writeFileSync(TEST_HCI_KERNEL, JSON.stringify(state));
    return {
      ...(await bridgedGecko({ VGECKO_BRIDGE: 'hci', TEST_HCI_KERNEL, TEST_HCI_PID, TEST_HCI_LOG })),
      isPowered: () => JSON.parse(readFileSync(TEST_HCI_KERNEL, 'utf8')).powered,
      crash: () => process.kill(Number(readFileSync(TEST_HCI_PID, 'utf8')), 'SIGKILL'),
      opcodes: () => readFileSync(TEST_HCI_LOG, 'utf8').split('\n'),
    };
  }

  test('is taken if nothing is connected to it, and switched on again after a crash', async () => {
    const { bridge, isPowered, crash } = await onKernel({ powered: true, connections: 0 });
    expect(isPowered()).toBe(false);
    crash();
    expect(await bridge.warnings.next()).toContain('ended with SIGKILL');
    expect(isPowered()).toBe(true);
  });

  test('is shared if it is in use, and the kernel is left to scan, connect and answer pairing', async () => {
    const { near, far, bridge, isPowered, opcodes } = await onKernel({ powered: true, connections: 1 });
    expect(await bridge.warnings.next()).toContain(
      'sharing hci0 with the system, because a device is connected',
    );
    await advertise(far);
    await dial(near, FAR);
    await near.call('sm_increase_security', { connection: 1 });
    await near.waitFor('sm_bonded');
    await near.call('le_connection_close', { connection: 1 });
    await far.waitFor('le_connection_closed');

    await advertise(near);
    await dial(far, ADAPTER);
    const { connection } = await near.waitFor('le_connection_opened');
    await expect(near.call('sm_increase_security', { connection })).rejects.toThrow(
      'cannot pair as peripheral',
    );
    await bridge.close();
    const [reset, masks, scanAndConnect] = ['c03', ['c01', '2001'], ['200b', '200c', '200d']];
    expect(opcodes()).toContain('200a');
    expect(opcodes().filter((opcode) => [reset, ...masks, ...scanAndConnect].includes(opcode))).toEqual([]);
    expect(isPowered()).toBe(true);
  });
});

describe.each(['hci', 'api'])('on the %s path', (VGECKO_BRIDGE) => {
  describe.skipIf(librariesMissing)('the bridge', () => {
    test.each([
      ['a kernel without Bluetooth', 'EAFNOSUPPORT', /no Bluetooth sockets; load/],
      ['no adapter', 'ENODEV', /no Bluetooth adapter was found; plug one in/],
      ['no permission', 'EPERM', /no permission to use.*; (run as root|allow it)/],
      ['missing packages', 'missing', /@abandonware\/[a-z-]+ is missing; install a C\+\+ compiler/],
      ['packages that npm has not built', 'unbuilt', /not built.*npm approve-scripts .* && npm rebuild/],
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
