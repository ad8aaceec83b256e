import { describe, expect, it } from 'vitest';
import { randomKind } from '../../../radio/address.ts';
import { bond, bondOnce, close, encrypt, listBonds, NO_BONDING } from '../../support/pairing.ts';
import { addressOf, connect, devices } from '../../support/world.ts';

const advertise = (host) => host.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
const hide = (host) => host.call('le_gap_set_privacy_mode', { privacy: 1, interval: 1 });

/** The reports of a scan of that length. */
async function scan(world, host, ms = 1000) {
  await host.call('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
  world.advance(ms);
  await host.call('le_gap_end_procedure');
  return host.take('le_gap_scan_response');
}

const distinct = (reports, field) => [...new Set(reports.map((report) => report[field]))];

describe('a private address', () => {
  it('rotates, and only a bonded peer resolves it, also after a reset', async () => {
    const {
      world,
      hosts: [friend, hidden, stranger],
    } = devices(3);
    await bondOnce(friend, hidden);
    await hidden.reset();
    await hide(hidden);
    await advertise(hidden);
    const reports = await scan(world, stranger, 130_000);
    expect(distinct(reports, 'address').map(randomKind)).toEqual(['resolvable', 'resolvable', 'resolvable']);
    expect(distinct(reports, 'bonding')).toEqual([NO_BONDING]);
    expect(distinct(await scan(world, friend, 70_000), 'bonding')).toEqual([0]);
  });

  it('resolves from the moment of bonding to that of deletion', async () => {
    const {
      world,
      hosts: [central, hidden],
    } = devices(2);
    await hide(hidden);
    await advertise(hidden);
    const [{ address, bonding }] = await scan(world, central);
    expect(bonding).toBe(NO_BONDING);

    const { connection: c } = await central.call('le_gap_connect', {
      address,
      address_type: 1,
      initiating_phy: 1,
    });
    await central.waitFor('le_connection_opened');
    await bond({ central, peripheral: hidden, c });
    expect(await listBonds(central)).toEqual({ 0: await addressOf(hidden) });
    await advertise(hidden);
    expect(distinct(await scan(world, central), 'bonding')).toEqual([0]);
    await central.call('sm_delete_bondings');
    expect(distinct(await scan(world, central), 'bonding')).toEqual([NO_BONDING]);
  });

  it('at both ends still lets bonded devices connect by identity and encrypt', async () => {
    const { hosts } = devices(2);
    await bondOnce(...hosts);
    for (const host of hosts) await hide(host);
    const link = await connect(...hosts);
    expect(link.opened).toMatchObject({ address: await addressOf(hosts[1]), bonding: 0 });
    expect(link.accepted).toMatchObject({ address: await addressOf(hosts[0]), bonding: 0 });
    expect(await encrypt(link)).toEqual([1, 1]);
  });

  it.each([
    ['flash_ps_erase_all', {}],
    ['flash_ps_erase', { key: 55 }],
    ['flash_ps_save', { key: 55, value: Buffer.alloc(16, 7) }],
  ])('is replaced after %s by one that a new bond resolves', async (command, params) => {
    const {
      world,
      hosts: [central, hidden],
    } = devices(2);
    await hide(hidden);
    await advertise(hidden);
    await hidden.call(command, params);
    const [{ address }] = await scan(world, central);
    const { connection: c } = await central.call('le_gap_connect', {
      address,
      address_type: 1,
      initiating_phy: 1,
    });
    await central.waitFor('le_connection_opened');
    await bond({ central, peripheral: hidden, c });
    await advertise(hidden);
    expect(distinct(await scan(world, central), 'bonding')).toEqual([0]);
  });

  it('no longer resolves once its owner has erased the identity key', async () => {
    const {
      world,
      hosts: [friend, hidden],
    } = devices(2);
    await bondOnce(friend, hidden);
    await hidden.call('flash_ps_erase', { key: 55 });
    await hide(hidden);
    await advertise(hidden);
    expect(distinct(await scan(world, friend), 'bonding')).toEqual([NO_BONDING]);
  });
});

describe('the whitelist', () => {
  it('passes added devices until they are deleted, and bonded ones unless they use private addresses', async () => {
    const {
      world,
      hosts: [scanner, friend, added, stranger],
    } = devices(4);
    await bondOnce(scanner, friend);
    const address = await addressOf(added);
    for (let i = 0; i < 2; i++) await scanner.call('sm_add_to_whitelist', { address, address_type: 0 });
    expect(await listBonds(scanner)).toEqual({ 0: await addressOf(friend), 1: address });

    await scanner.reset();
    await scanner.call('le_gap_enable_whitelisting', { enable: 1 });
    for (const host of [friend, added, stranger]) await advertise(host);
    const reports = await scan(world, scanner);
    expect(
      distinct(
        reports.filter(({ bonding }) => bonding === NO_BONDING),
        'address',
      ),
    ).toEqual([address]);
    expect(distinct(reports, 'bonding')).toContain(0);

    await scanner.call('sm_delete_bonding', { bonding: 1 });
    expect(distinct(await scan(world, scanner), 'bonding')).toEqual([0]);
    await hide(friend);
    await advertise(friend);
    expect(await scan(world, scanner)).toEqual([]);
  });

  it("turns a device's entry into its bond, which adding it again does not undo", async () => {
    const { hosts } = devices(2);
    const entry = { address: await addressOf(hosts[1]), address_type: 0 };
    await hosts[0].call('sm_add_to_whitelist', entry);
    const link = await connect(...hosts);
    expect(link.opened.bonding).toBe(NO_BONDING);
    expect(await bond(link)).toEqual([0, 0]);
    await close(link);
    await hosts[0].call('sm_add_to_whitelist', entry);
    expect((await connect(...hosts)).opened.bonding).toBe(0);
  });
});
