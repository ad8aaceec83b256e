import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createWorld } from '../../../../emulator/index.ts';
import { randomKind } from '../../../../radio/address.ts';
import { results } from '../../../../stack/bgapi/v2/messages/results.ts';
import { scratchFolder } from '../../../support/cli.ts';
import { CONNECT, hostLink, scan, SERVERS, watched, withPhone } from './support.ts';

const ADDRESS = '02:11:22:33:44:55';
const PAIR = { do: 'pair' };

describe.each(SERVERS)('the options of a $peer.kind', ({ peer, use }) => {
  test('address and interval set how it advertises', async () => {
    const { world } = watched({ peers: [{ ...peer, address: ADDRESS, interval: '1s' }] });
    const reports = await scan(world, 20_000);
    expect(new Set(reports.map(({ address }) => address))).toEqual(new Set([ADDRESS]));
    // A scanner that changes channel may miss an event, or hear it twice.
    expect(reports.length).toBeCloseTo(20, -1);
  });

  test('privacy hides its address from all but those it has bonded with', () => {
    const { world, phone, take } = withPhone([{ ...peer, privacy: true }]);
    take({ do: 'connect', name: 'peer' });
    expect(randomKind(phone.view.connection.address)).toBe('resolvable');
    take(PAIR, { do: 'leave' });
    world.node('peer').reset();
    take(CONNECT);
    expect(phone.view.connection.bonded).toBe(true);
  });

  test('mtu caps the MTU', () => {
    const { phone, take } = withPhone([{ ...peer, mtu: 50 }]);
    take(CONNECT, { do: 'discover' });
    expect(phone.view.connection.mtu).toBe(50);
  });

  test('slow delays each reply', async () => {
    const { world } = watched({ peers: [{ ...peer, slow: '3s' }] });
    const { run } = await hostLink(world, 'peer');
    // The first waits for the MTU exchange too.
    await run('gatt_read_characteristic_value', { characteristic: 1 });
    const startUs = world.clock.nowUs;
    expect(await run('gatt_read_characteristic_value', { characteristic: 1 })).toBe(0);
    expect((world.clock.nowUs - startUs) / 1e6).toBeCloseTo(3, 0);
  });

  test.each(['encrypted', 'authenticated', 'bonded'])('requires %s holds until the client pairs', (need) => {
    const pairing = need === 'authenticated' ? { passkey: 42 } : {};
    const { attempt } = withPhone([{ ...peer, requires: [need], pairing }], { pairing });
    expect(attempt(CONNECT, { do: 'read', characteristic: '2a00' })).toBeUndefined();
    expect(attempt(use)).toMatch(/insufficient_/);
    expect(attempt(PAIR, use)).toBeUndefined();
  });
});

describe('the options of a phone', () => {
  /** The phone connects to the host's device. */
  async function called(options) {
    const { world } = withPhone([], { steps: [CONNECT], ...options });
    const host = world.host();
    await host.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
    return { world, host, opened: await host.waitFor('le_connection_opened') };
  }

  test('address and mtu are what the host sees', async () => {
    const { host, opened } = await called({ address: ADDRESS, mtu: 185 });
    expect([opened.address, (await host.waitFor('gatt_mtu_exchanged')).mtu]).toEqual([ADDRESS, 185]);
  });

  test('privacy makes it call from a resolvable address', async () => {
    const { opened } = await called({ privacy: true });
    expect([opened.address_type, randomKind(opened.address)]).toEqual([1, 'resolvable']);
  });

  test('slow delays its replies', async () => {
    const { world, host, opened } = await called({ slow: '3s' });
    await host.call('gatt_discover_primary_services', { connection: opened.connection });
    await host.waitFor('gatt_service');
    expect(world.clock.nowUs).toBeGreaterThan(3e6);
  });

  test('pairing.accept false turns down a host that asks for security', async () => {
    const { host, opened } = await called({ pairing: { accept: false } });
    await host.call('sm_increase_security', { connection: opened.connection });
    expect((await host.waitFor('sm_bonding_failed')).reason).not.toBe(0);
  });
});

describe('pairing', () => {
  const COMPARES = { io: 'display-yes-no', mitm: true };

  function paired(peerPairing, phonePairing) {
    const peer = { name: 'peer', kind: 'echo', pairing: peerPairing };
    const { world, phone, failures } = withPhone([peer], { pairing: phonePairing, steps: [CONNECT, PAIR] });
    world.advance(5000);
    return { ...phone.view.connection, failure: failures[0]?.why };
  }

  test.each([
    [{}, {}, 'encrypted', true],
    [{ bondable: false }, {}, 'encrypted', false],
    [{}, { bondable: false }, 'encrypted', false],
    [{ passkey: 7 }, { passkey: 7 }, 'authenticated', true],
    [{ io: 'keyboard', passkey: 7 }, { passkey: 7 }, 'authenticated', true],
    [COMPARES, {}, 'authenticated', true],
  ])('of a peer with %j and a phone with %j is %s (bonded: %s)', (peer, phone, security, bonded) => {
    expect(paired(peer, phone)).toMatchObject({ security, bonded, failure: undefined });
  });

  test.each([
    [{ accept: false }, {}, 'it ended with'],
    [{ passkey: 7 }, { passkey: 8 }, 'confirm_value_failed'],
    [{ io: 'keyboard', mitm: true }, {}, 'passkey_entry_failed'],
    [{ mitm: true }, { io: 'none' }, 'authentication_requirements'],
    [{ ...COMPARES, confirm: false }, {}, 'numeric_comparison_failed'],
    [COMPARES, { confirm: false }, 'numeric_comparison_failed'],
  ])('of a peer with %j and a phone with %j fails: %s', (peer, phone, why) => {
    expect(paired(peer, phone)).toMatchObject({ security: 'none', failure: expect.stringContaining(why) });
  });

  test('shows a random passkey in the log', () => {
    const { world, take, begin, notes, phone } = withPhone([
      { name: 'p', kind: 'echo', requires: ['authenticated'] },
    ]);
    take(CONNECT);
    begin(PAIR);
    world.advance(2000);
    const [, passkey] = /shows the passkey (\d{6})/.exec(notes.map(({ why }) => why).join());
    take({ do: 'answer', passkey: Number(passkey) });
    expect(phone.view.connection.security).toBe('authenticated');
  });

  test('with initiate, a peer asks the host for security', async () => {
    const { world } = watched({ peers: [{ name: 'peer', kind: 'echo', pairing: { initiate: true } }] });
    await world.host().call('sm_set_bondable_mode', { bondable: 1 });
    const { host } = await hostLink(world, 'peer');
    expect((await host.waitFor('sm_bonded')).bonding).toBe(0);
  });

  test('with state, a bond outlives the world', async () => {
    const folder = scratchFolder();
    const visit = async () => {
      await using world = await createWorld({
        devices: [{ name: 'dut', state: join(folder, 'dut.ps') }],
        peers: [{ name: 'peer', kind: 'heart-rate', requires: ['bonded'], state: join(folder, 'peer.ps') }],
      });
      await world.host().call('sm_set_bondable_mode', { bondable: 1 });
      const { host, connection, subscribe } = await hostLink(world, 'peer');
      await host.call('sm_increase_security', { connection });
      world.advance(2000);
      return [host.take('sm_bonded').length, await subscribe('2a37', 1)];
    };
    expect(await visit()).toEqual([1, results.success]);
    expect(await visit()).toEqual([0, results.success]);
  });
});

describe('walk', () => {
  test.each(['thermometer', 'phone', 'beacon', 'hci'])('carries a %s along its path, and stops', (kind) => {
    // prettier-ignore
    const walk = { path: [[4, 0], [4, 3]], speed: 2 };
    const { world } = watched({ peers: [{ name: 'peer', kind, position: [0, 0], walk }] });
    world.advance(3000);
    expect(world.node('peer').radio.position).toEqual([4, expect.closeTo(2)]);
    world.advance(60_000);
    expect(world.node('peer').radio.position).toEqual([4, 3]);
  });

  test('with repeat, takes a peer out of range and brings it back', async () => {
    // prettier-ignore
    const walk = { path: [[1000, 0], [1, 0]], speed: 100, repeat: true };
    const { world } = watched({
      devices: [{ name: 'dut', position: [0, 0] }],
      peers: [{ name: 'peer', kind: 'echo', position: [1, 0], walk }],
    });
    for (let lap = 0; lap < 2; lap++) {
      const { host } = await hostLink(world, 'peer');
      expect((await host.waitFor('le_connection_closed')).reason).toBe(results.connection_timeout);
      world.advance(20_000 - ((world.clock.nowUs / 1000) % 20_000));
    }
  });
});
