import { describe, expect, it } from 'vitest';
import { Unsupported } from '../../../radio/radio.ts';
import {
  bond,
  bonded,
  close,
  configure,
  encrypt,
  failed,
  Flag,
  Io,
  listBonds,
  NO_BONDING,
  pairable,
  raisedModes,
  reconnect,
  secure,
} from '../../support/pairing.ts';
import { foreignLink } from '../../support/smp-peer.ts';
import { addressOf, APIS, connect, devices, named, observed } from '../../support/world.ts';

describe('sm_increase_security', () => {
  it.each(['central', 'peripheral'])('bonds both ends when the %s starts', async (role) => {
    const link = await pairable();
    await link[role].call('sm_increase_security', { connection: 1 });
    expect(await bonded(link)).toEqual([0, 0]);
    expect(await listBonds(link.central)).toEqual({ 0: await addressOf(link.peripheral) });
    expect(await listBonds(link.peripheral)).toEqual({ 0: await addressOf(link.central) });
  });

  it('reports the bond only once the peer has the keys, so that the host may reset at once', async () => {
    const link = await pairable();
    await secure(link);
    await link.central.waitFor('sm_bonded');
    await link.central.reset();
    expect(await listBonds(link.peripheral)).toEqual({ 0: await addressOf(link.central) });
  });

  it('bonds a link that was paired without a bond, once the peripheral asks for one', async () => {
    const link = await pairable({ bondable: 1 }, { bondable: 0 });
    await secure(link);
    expect(await bonded(link)).toEqual([NO_BONDING, NO_BONDING]);
    await configure(link.peripheral, { flags: Flag.bonding });
    await link.peripheral.call('sm_increase_security', { connection: link.p });
    expect(await bonded(link)).toEqual([0, 0]);
  });

  it('pairs once when both ends start together', async () => {
    const link = await pairable();
    for (const host of link.hosts) await host.call('sm_increase_security', { connection: 1 });
    link.world.advance(40_000);
    expect(link.hosts.map((host) => host.take('sm_bonded').length)).toEqual([1, 1]);
    expect(link.hosts.flatMap((host) => host.take('sm_bonding_failed'))).toEqual([]);
  });

  it('reports the request, the passkey, the mode and the bond, in that order', async () => {
    const link = await pairable(
      { flags: Flag.mitm, io: Io.keyboard },
      { flags: Flag.confirm, io: Io.display },
    );
    link.world.advance(1000);
    const events = observed(link.world, 'event');
    await secure(link);
    await link.peripheral.waitFor('sm_confirm_bonding');
    await link.peripheral.call('sm_bonding_confirm', { connection: link.p, confirm: 1 });
    const { passkey } = await link.peripheral.waitFor('sm_passkey_display');
    await link.central.waitFor('sm_passkey_request');
    await link.central.call('sm_enter_passkey', { connection: link.c, passkey });
    await bonded(link);
    expect(events.filter(({ node }) => node === 'd1').map(({ name }) => name)).toEqual([
      'sm_confirm_bonding',
      'sm_passkey_display',
      'le_connection_parameters',
      'sm_bonded',
    ]);
  });

  it.each([
    [0, 0],
    [0, 1],
    [1, 0],
  ])('stores nothing if bondable is %i here and %i at the peer', async (own, peer) => {
    const link = await pairable({ bondable: own }, { bondable: peer });
    await secure(link);
    expect(await bonded(link)).toEqual([NO_BONDING, NO_BONDING]);
    expect(link.hosts.map(raisedModes)).toEqual([[1], [1]]);
    expect([await listBonds(link.central), await listBonds(link.peripheral)]).toEqual([{}, {}]);
  });

  it.each([
    ['central', 0],
    ['central', 1],
    ['peripheral', 0],
    ['peripheral', 1],
  ])('encrypts again without pairing, asked by the %s with bondable %i', async (role, bondable) => {
    const link = await pairable({ bondable });
    await secure(link);
    await bonded(link);
    await link[role].call('sm_increase_security', { connection: 1 });
    link.world.advance(40_000);
    expect(link.hosts.map(raisedModes)).toEqual([
      [1, 1],
      [1, 1],
    ]);
    expect(
      link.hosts.flatMap((host) => [...host.take('sm_bonded'), ...host.take('sm_bonding_failed')]),
    ).toEqual([]);
  });

  it('encrypts a bonded reconnection, which names the bond and starts without security', async () => {
    const first = await pairable();
    await bond(first);
    const link = await reconnect(first);
    expect([link.opened.bonding, link.accepted.bonding]).toEqual([0, 0]);
    expect(first.hosts.map(raisedModes)).toEqual([[], []]);
    expect(await encrypt(link)).toEqual([1, 1]);
    expect(link.central.take('sm_bonded')).toEqual([]);
  });

  it('encrypts with the same bond when the roles are swapped', async () => {
    const link = await pairable();
    await bond(link);
    await close(link);
    expect(await encrypt(await connect(link.peripheral, link.central))).toEqual([1, 1]);
  });

  it.each(['central', 'peripheral'])('pairs again when the %s now needs a stronger key', async (role) => {
    const link = await pairable({ io: Io.yesNo });
    await bond(link);
    await configure(link[role], { flags: Flag.mitm, io: Io.yesNo });
    await link[role].call('sm_increase_security', { connection: 1 });
    for (const host of link.hosts) {
      await host.waitFor('sm_confirm_passkey');
      await host.call('sm_passkey_confirm', { connection: 1, confirm: 1 });
    }
    expect(await bonded(link)).toEqual([0, 0]);
    expect(link.hosts.map(raisedModes)).toEqual([
      [1, 3],
      [1, 3],
    ]);
  });

  it('gives 0x0206 at both ends if the peripheral has lost the bond, and can then pair at once', async () => {
    const first = await pairable();
    await bond(first);
    await first.peripheral.call('sm_delete_bondings');
    const link = await reconnect(first);
    await secure(link);
    expect(await failed(link)).toEqual([0x0206, 0x0206]);
    expect(first.hosts.map(raisedModes)).toEqual([[], []]);
    await link.central.call('sm_delete_bonding', { bonding: 0 });
    expect(await bond(link)).toEqual([0, 0]);
  });

  it('is refused on a connection that is not open, or is being secured already', async () => {
    const link = await pairable();
    await expect(link.central.call('sm_increase_security', { connection: 2 })).rejects.toMatchObject({
      result: 0x0101,
    });
    await secure(link);
    await expect(secure(link)).rejects.toThrow(/0x0181.*waits for Pairing Response/);
    expect(await bonded(link)).toEqual([0, 0]);
  });

  it('leaves nothing behind when the radio cannot pair', async () => {
    const link = await pairable();
    const [{ link: radioLink }] = link.world.device('d0').chip.firmware.connections.all;
    radioLink.send = () => {
      throw new Unsupported('this adapter pairs by itself');
    };
    await expect(secure(link)).rejects.toMatchObject({ result: 0x0191 });
    link.world.advance(40_000);
    delete radioLink.send;
    expect(await bond(link)).toEqual([0, 0]);
    expect(link.central.take('sm_bonding_failed')).toEqual([]);
  });

  it('sends the same bytes in every run of a seed', async () => {
    const run = async () => {
      const { peer } = await foreignLink('central');
      peer.exchangeFeatures({ authReq: 0x09 });
      return peer.secureConnections();
    };
    expect(await run()).toEqual(await run());
  });
});

describe.each(APIS)('on %s, a pairing', (api) => {
  const ask = (host) => host.attempt('sm_increase_security', { connection: 1 });
  const bondCounts = async ({ hosts }) =>
    Promise.all(hosts.map(async (host) => Object.keys(await listBonds(host)).length));

  it('lasts until its last key is acknowledged, so that no second request overtakes that key', async () => {
    const link = await pairable({ api });
    await secure(link);
    while ((await ask(link.central)).result !== 0) link.world.advance(10);
    link.world.advance(3000);
    expect(link.hosts.flatMap((host) => host.take('sm_bonding_failed'))).toEqual([]);
    expect(link.hosts.map(raisedModes)).toEqual([
      [1, 1],
      [1, 1],
    ]);
    expect(await bondCounts(link)).toEqual([1, 1]);
  });

  it.each(['central', 'peripheral'])(
    'bonds both ends or neither, whenever the %s closes the link',
    async (role) => {
      const outcomes = new Set();
      for (const afterMs of [0, 0.2, 0.5, 1, 10, 49.9, 50.2, 50.5, 51, 60, 100, 110, 160]) {
        const link = await pairable({ api });
        await secure(link);
        await link.peripheral.waitFor(named(link.peripheral, 'connection_parameters'), { security_mode: 1 });
        link.world.advance(afterMs);
        await link[role].call(named(link[role], 'connection_close'), { connection: 1 });
        link.world.advance(1000);
        outcomes.add((await bondCounts(link)).join());
      }
      expect([...outcomes]).toEqual(['0,0', '1,1']);
    },
  );

  it('is complete at both ends if the peripheral resets as soon as it is told', async () => {
    const link = await pairable({ api });
    await secure(link);
    await link.peripheral.waitFor('sm_bonded');
    await link.peripheral.reset();
    link.world.advance(2000);
    expect(await bondCounts(link)).toEqual([1, 1]);
  });

  it('follows a Security Request that is repeated because the central ignored the first', async () => {
    const link = await pairable({ api });
    link.world.device('d0').chip.firmware.sm.settings.ignoredSecurityRequests = 1;
    await ask(link.peripheral);
    link.world.advance(5000);
    expect(await ask(link.peripheral)).toEqual({ result: 0 });
    expect(await bonded(link)).toEqual([0, 0]);
  });

  it('follows a Security Request that is made on the same link after a timeout', async () => {
    const link = await pairable({ api, flags: Flag.confirm }, { api });
    await ask(link.peripheral);
    expect(await failed(link)).toEqual(Array(2).fill(api === '2.13' ? 0x0185 : 0x0007));
    expect((await ask(link.central)).result).not.toBe(0);
    link.central.take('sm_confirm_bonding');
    await ask(link.peripheral);
    await link.central.waitFor('sm_confirm_bonding');
    await link.central.call('sm_bonding_confirm', { connection: 1, confirm: 1 });
    expect(await bonded(link)).toEqual([0, 0]);
  });
});

describe('sm_configure', () => {
  it.each([
    ['central', { flags: Flag.mitm }, {}],
    ['peripheral', {}, { flags: Flag.mitm }],
  ])(
    'gives 0x0303 if the %s requires MITM protection that the IO cannot give',
    async (_, central, peripheral) => {
      const link = await pairable(central, peripheral);
      const events = observed(link.world, 'event');
      await secure(link);
      expect(await failed(link)).toEqual([0x0303, 0x0303]);
      expect(events.find(({ name }) => name === 'sm_bonding_failed').why).toMatch(
        /flags bit 0.*io_capabilities 3/,
      );
    },
  );

  it('bonds without bondable mode when encryption requires bonding', async () => {
    const link = await pairable({ flags: Flag.bonding, bondable: 0 });
    await secure(link);
    expect(await bonded(link)).toEqual([0, 0]);
  });

  it('does not encrypt with a peer that will not bond when encryption requires bonding', async () => {
    const link = await pairable({ bondable: 0 }, { flags: Flag.bonding });
    await secure(link);
    expect(await failed(link)).toEqual([0x0303, 0x0303]);
    expect(link.hosts.map(raisedModes)).toEqual([[], []]);
  });

  it('has the host confirm a request, naming any bond that it would replace', async () => {
    const link = await pairable({}, { flags: Flag.confirm });
    for (const bonding_handle of [-1, 0]) {
      await link.central.call('sm_delete_bondings');
      await secure(link);
      expect(await link.peripheral.waitFor('sm_confirm_bonding')).toEqual({
        connection: link.p,
        bonding_handle,
      });
      await link.peripheral.call('sm_bonding_confirm', { connection: link.p, confirm: 1 });
      expect(await bonded(link)).toEqual([0, 0]);
    }
  });

  it.each([
    ['peripheral', 'central'],
    ['central', 'peripheral'],
  ])("gives 0x0305 when the %s's host rejects the request", async (asked, starter) => {
    const link = await pairable({ flags: Flag.confirm });
    await link[starter].call('sm_increase_security', { connection: 1 });
    await link[asked].waitFor('sm_confirm_bonding');
    await link[asked].call('sm_bonding_confirm', { connection: 1, confirm: 0 });
    expect(await failed(link)).toEqual([0x0305, 0x0305]);
  });

  it('lets only bonded devices connect, which a place on the whitelist does not make one', async () => {
    const {
      world,
      hosts: [friend, guarded, stranger],
    } = devices(3);
    const first = await connect(friend, guarded);
    await bond(first);
    await configure(guarded, { flags: Flag.bondedOnly });
    await close(await reconnect(first));

    await guarded.call('sm_add_to_whitelist', { address: await addressOf(stranger), address_type: 0 });
    await guarded.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
    await stranger.call('le_gap_connect', {
      address: await addressOf(guarded),
      address_type: 0,
      initiating_phy: 1,
    });
    world.advance(3000);
    expect(guarded.take('le_connection_opened')).toEqual([]);
  });

  it('does not undo a pairing whose terms were agreed before it', async () => {
    const link = await pairable({ flags: Flag.mitm, io: Io.yesNo, bondable: 0 });
    await secure(link);
    for (const host of link.hosts) {
      const { connection } = await host.waitFor('sm_confirm_passkey');
      await configure(host, { flags: Flag.bonding });
      await host.call('sm_passkey_confirm', { connection, confirm: 1 });
    }
    expect(await bonded(link)).toEqual([NO_BONDING, NO_BONDING]);
  });

  it('points out reserved flags', async () => {
    const { world, hosts } = devices(1);
    const mistakes = observed(world, 'mistake');
    await configure(hosts[0], { flags: 0x20 });
    expect(mistakes).toMatchObject([{ rule: 'reserved-value' }]);
  });

  it('is forgotten at a reset, as bondable mode is', async () => {
    const { hosts } = devices(2);
    for (const host of hosts) {
      await configure(host, { flags: Flag.mitm | Flag.bonding | Flag.confirm });
      await host.reset();
    }
    const link = await connect(...hosts);
    await secure(link);
    expect(await bonded(link)).toEqual([NO_BONDING, NO_BONDING]);
  });
});

describe('a parameter out of range', () => {
  it.each([
    ['sm_configure', 'io_capabilities', { flags: 0, io_capabilities: 5 }],
    ['sm_set_bondable_mode', 'bondable', { bondable: 2 }],
    ['sm_set_minimum_key_size', 'minimum_key_size', { minimum_key_size: 6 }],
    ['sm_set_minimum_key_size', 'minimum_key_size', { minimum_key_size: 17 }],
    ['sm_set_passkey', 'passkey', { passkey: -2 }],
    ['sm_set_passkey', 'passkey', { passkey: 1_000_000 }],
    ['sm_enter_passkey', 'passkey', { connection: 1, passkey: 1_000_000 }],
    ['sm_passkey_confirm', 'confirm', { connection: 1, confirm: 2 }],
    ['sm_bonding_confirm', 'confirm', { connection: 1, confirm: 2 }],
    ['sm_set_oob_data', 'oob_data', { oob_data: Buffer.alloc(15) }],
    ['sm_set_sc_remote_oob_data', 'oob_data', { oob_data: Buffer.alloc(16) }],
    ['sm_use_sc_oob', 'enable', { enable: 2 }],
    ['sm_store_bonding_configuration', 'max_bonding_count', { max_bonding_count: 0, policy_flags: 0 }],
    ['sm_store_bonding_configuration', 'max_bonding_count', { max_bonding_count: 33, policy_flags: 0 }],
    ['sm_store_bonding_configuration', 'policy_flags', { max_bonding_count: 1, policy_flags: 3 }],
    ['sm_add_to_whitelist', 'address_type', { address: '00:00:00:00:00:01', address_type: 2 }],
  ])('makes %s give 0x0180 and name %s', async (command, parameter, params) => {
    const { central } = await pairable();
    await expect(central.call(command, params)).rejects.toThrow(`(0x0180): ${parameter} `);
  });
});
