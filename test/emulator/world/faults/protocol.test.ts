import { describe, expect, test } from 'vitest';
import { faultSchema } from '../../../../emulator/config/faults.ts';
import { describeFault } from '../../../../emulator/world/faults/describe.ts';
import { APIS, connect, devices, named, observed, rawHost, simulate } from '../../../support/world.ts';

const DATABASE_HASH = 6;

describe.each(APIS)('on %s', (api) => {
  const [att, hci] = api === '2.13' ? [0x0400, 0x0200] : [0x1100, 0x1000];

  /** The fault strikes the server, d1. */
  async function linked(fault) {
    const { world, hosts } = devices({ api }, { api });
    world.addFault({ device: 'd1', ...fault });
    const { central, peripheral, c: connection, p } = await connect(...hosts);
    const read = async (characteristic) => {
      await central.call('gatt_read_characteristic_value', { connection, characteristic });
      world.advance(31_000);
      return (await central.waitFor('gatt_procedure_completed')).result;
    };
    return { world, central, peripheral, connection, p, read };
  }

  test('a server gives the chosen ATT error, for the named attribute alone and once', async () => {
    const { read } = await linked({ do: 'att-error', characteristic: '2b2a', error: 0x81 });
    expect([await read(1), await read(DATABASE_HASH), await read(DATABASE_HASH)]).toEqual([0, att + 0x81, 0]);
  });

  test('an ignored request times out, and the link stays open', async () => {
    const { read, world, central } = await linked({ do: 'ignore-att', request: 'read_request', nth: 2 });
    expect([await read(1), await read(1)]).toEqual([0, world.dialectOf('d0').results.of('timeout')]);
    expect(central.take(named(central, 'connection_closed'))).toEqual([]);
  });

  test('an ignored link-layer request closes the link after 40 s', async () => {
    const { world, central, connection } = await linked({ do: 'ignore-ll', request: 'LL_PHY_REQ' });
    const phys = { connection, preferred_phy: 2, accepted_phy: 0xff };
    await central.call(named(central, 'connection_set_preferred_phy'), phys);
    world.advance(39_000);
    expect(central.take(named(central, 'connection_closed'))).toEqual([]);
    world.advance(2000);
    expect(central.take(named(central, 'connection_closed'))).toMatchObject([{ reason: hci + 0x22 }]);
  });

  test('raw bytes wait for a link, and reach the other end as a packet', async () => {
    const { central, world } = await linked({ do: 'send-packet', channel: 'att', bytes: '1b 6300 2a' });
    const { characteristic, value } = await central.waitFor('gatt_characteristic_value');
    expect([characteristic, value, world.faults.history[0].strikes]).toEqual([0x63, Buffer.of(0x2a), 1]);
  });

  test('a packet on an unknown channel leaves pairing able to finish', async () => {
    const { central, peripheral, connection } = await linked({
      do: 'send-packet',
      channel: 0x99,
      bytes: '00',
    });
    for (const host of [central, peripheral]) await host.call('sm_set_bondable_mode', { bondable: 1 });
    await central.call('sm_increase_security', { connection });
    for (const host of [central, peripheral])
      expect((await host.waitFor('sm_bonded')).bonding).not.toBe(0xff);
  });
});

test('a packet that never had a link to go on has not struck', () => {
  const world = simulate({ faults: [{ do: 'send-packet', channel: 'smp', bytes: '0b' }] });
  world.advance(1000);
  expect(world.faults.history[0].strikes).toBe(0);
});

test('a characteristic that the server lacks is refused', () => {
  expect(() => simulate().addFault({ do: 'ignore-att', characteristic: '2a01f' })).toThrow(
    'did you mean "2a01"',
  );
});

test('a host that reads slowly loses what its buffer cannot hold, until it has caught up', () => {
  const world = simulate({ faults: [{ do: 'overrun', rate: 10, buffer: 8 }] });
  const [host, notes] = [rawHost(world), observed(world, 'note')];
  host.send('20000100');
  host.send('20000100');
  expect(host.take()).toBe('200201000000' + '2002');
  world.advance(1000);
  host.send('20000100');
  expect(host.take()).toBe('200201000000');
  expect(notes).toMatchObject([{ why: expect.stringContaining('bytes are being lost') }]);
});

test('a pulse of the reset pin ends a hang', async () => {
  const world = simulate({ faults: [{ do: 'hang' }, { do: 'reset-pin', at: '1s' }] });
  await world.host().waitFor('system_boot');
  expect(world.clock.nowUs).toBe(1_080_000);
});

test.each([
  [{ do: 'loss', rate: 0.5, at: '2s', for: '5s' }, 'Packet loss: 50%, at 2s, for 5s'],
  [{ do: 'hang' }, 'Firmware hang'],
  [
    { do: 'fail', command: 'flash_ps_save', where: { key: 1 }, result: 'hardware' },
    'Failed command: hardware, on command flash_ps_save key=1',
  ],
])('%o is put in words', (fault, words) => {
  expect(describeFault(faultSchema.parse(fault))).toBe(words);
});
