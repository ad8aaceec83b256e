import { describe, expect, it } from 'vitest';
import { FlashError, MemoryFlash } from '../../../ps-store/store.ts';
import { bytes } from '../../support/bytes.ts';
import { DATABASE, gattLink, H, linked } from '../../support/gatt.ts';
import { observed, simulate } from '../../support/world.ts';

const VALUE = 'gatt_characteristic_value';

class WatchedFlash extends MemoryFlash {
  writes = 0;
  broken = false;

  override commit(contents) {
    if (this.broken) throw new FlashError('failed', 'the disk is gone');
    this.writes++;
    super.commit(contents);
  }
}

async function pair({ client, server, start }, { bondable = 1, mitm = false } = {}) {
  for (const host of [client, server]) {
    await host.call('sm_set_bondable_mode', { bondable });
    if (mitm) await host.call('sm_configure', { flags: 1, io_capabilities: host === client ? 2 : 0 });
  }
  await start('sm_increase_security');
  if (mitm) {
    await client.waitFor('sm_passkey_request');
    await start('sm_enter_passkey', { passkey: (await server.waitFor('sm_passkey_display')).passkey });
  }
  for (const host of [client, server]) await host.waitFor('sm_bonded');
}

/** Two devices whose stores outlive their world. */
function startWorld(flashes = [new WatchedFlash(), new WatchedFlash()], gatt = DATABASE) {
  const world = simulate(
    { devices: [{ name: 'client' }, { name: 'server', gatt }] },
    { client: { flash: flashes[0] }, server: { flash: flashes[1] } },
  );
  const [client, server] = [world.host('client'), world.host('server')];
  const connect = () => gattLink(client, server);
  async function resume() {
    const link = await connect();
    await link.start('sm_increase_security');
    world.advance(2000);
    return link;
  }
  const change = () => server.call('gatt_server_enable_capabilities', { caps: 2 });
  return { world, client, server, flashes, flash: flashes[1], connect, resume, change };
}

/** Bonds, lets `configure` use the link, and closes it. */
async function bonded(configure) {
  const pairOfDevices = startWorld();
  const link = await pairOfDevices.connect();
  await pair(link);
  await configure(link);
  await link.close();
  return pairOfDevices;
}

describe('security gates reads, writes and subscriptions', () => {
  async function outcomes(link) {
    const all = [];
    for (const handle of [H.encrypted, H.authenticated, H.bonded]) {
      const read = await link.tryRead(handle);
      expect([await link.write(handle, bytes('00')), await link.subscribe(handle, 1)]).toEqual([read, read]);
      expect((await link.notify(handle)).result).toBe(read === 0 ? 0 : 0x0181);
      all.push(read);
    }
    return all;
  }

  it.each([
    ['no pairing', undefined, [0x0405, 0x0405, 0x0405]],
    ['Just Works without a bond', { bondable: 0 }, [0, 0x0405, 0x0405]],
    ['a Just Works bond', {}, [0, 0x0405, 0]],
    ['a passkey without a bond', { bondable: 0, mitm: true }, [0, 0x0405, 0x0405]],
    ['a passkey bond', { mitm: true }, [0, 0, 0]],
  ])('after %s', async (_, pairing, expected) => {
    const link = await linked();
    if (pairing) await pair(link, pairing);
    expect(await outcomes(link)).toEqual(expected);
  });

  it('and asks a bonded client to encrypt, even for what it subscribed to before', async () => {
    const { connect } = await bonded((link) => link.subscribe(H.encrypted, 1));
    expect(await outcomes(await connect())).toEqual([0x040f, 0x040f, 0x040f]);
  });
});

describe("a bonded client's settings", () => {
  it('outlive the connection and a restart, those from before the pairing too', async () => {
    const first = startWorld();
    const link = await first.connect();
    await link.subscribe(H.stream, 1);
    await pair(link);
    await link.subscribe(H.encrypted, 1);
    await link.write(H.client_support_features, bytes('01'));

    const { read, notify } = await startWorld(first.flashes).resume();
    expect(await read(H.client_support_features)).toEqual(bytes('01'));
    for (const handle of [H.stream, H.encrypted]) expect(await notify(handle)).toMatchObject({ result: 0 });
  });

  it('cannot be changed for good by a link that has not proved the bond', async () => {
    const { connect, resume } = await bonded((link) => link.subscribe(H.stream, 1));
    const unproved = await connect();
    await unproved.subscribe(H.stream, 0);
    await unproved.close();
    expect(await (await resume()).notify(H.stream)).toMatchObject({ result: 0 });
  });

  it('go with the bond', async () => {
    const { connect, server } = await bonded((link) => link.subscribe(H.stream, 1));
    await server.call('sm_delete_bondings');
    expect(await (await connect()).notify(H.stream)).toMatchObject({ result: 0x0181 });
  });

  it('are written only when they change', async () => {
    const { resume, flash } = await bonded((link) => link.subscribe(H.stream, 1));
    const { subscribe } = await resume();
    const { writes } = flash;
    await subscribe(H.stream, 1);
    expect(flash.writes).toBe(writes);
    await subscribe(H.stream, 2);
    expect(flash.writes).toBe(writes + 1);
  });

  it('hold for the connection when the store fails, and the log says why', async () => {
    const { resume, flash, world } = await bonded(() => undefined);
    const { subscribe, notify } = await resume();
    const notes = observed(world, 'note');
    flash.broken = true;
    expect(await subscribe(H.stream, 1)).toBe(0);
    expect(await notify(H.stream)).toMatchObject({ result: 0 });
    expect(notes.at(-1).why).toContain('could not be stored: the disk is gone');
  });

  it.each([
    ['the first version', '01 00 00000000 HANDLE 01', 0],
    ['a later version', '02 00 00000000 HANDLE 01', 0x0181],
    ['a cut header', '01 00 00', 0x0181],
    ['a cut entry', '01 00 00000000 HANDLE', 0x0181],
    ['an unknown handle', '01 00 00000000 ffff 01 HANDLE 01', 0],
  ])('are read as far as is safe from %s', async (_, stored, result) => {
    const { resume, world } = await bonded(() => undefined);
    const state = bytes(stored.replace('HANDLE', Buffer.of(H.stream, 0).toString('hex')));
    world.device('server').chip.firmware.sm.knownPeers.saveClientState(0, state);
    expect(await (await resume()).notify(H.stream)).toMatchObject({ result });
  });
});

describe('a change while a bonded client is away', () => {
  const watching = (link) => link.subscribe(H.service_changed_char, 2);

  it('is indicated after a reset, before any encryption, at each connection until it is confirmed', async () => {
    const { connect, resume, change, client, server, world } = await bonded(watching);
    await change();
    await server.reset();

    await (await resume()).close();
    const unencrypted = await connect();
    world.advance(500);
    expect(client.take(VALUE)).toMatchObject([{ characteristic: 3 }, { characteristic: 3 }]);
    await unencrypted.start('gatt_send_characteristic_confirmation');
    world.advance(500);
    await unencrypted.close();

    await resume();
    expect(client.take(VALUE)).toEqual([]);
  });

  it.each([
    ['the same database is none', DATABASE, 0],
    ['another database is one', { ...DATABASE, services: DATABASE.services.slice(0, 1) }, 1],
  ])('a restart with %s', async (_, gatt, indications) => {
    const { resume, client } = startWorld((await bonded(watching)).flashes, gatt);
    await resume();
    expect(client.take(VALUE)).toHaveLength(indications);
  });

  it('leaves one with robust caching out of sync', async () => {
    const { resume, change } = await bonded((link) => link.write(H.client_support_features, bytes('01')));
    await change();
    const { tryRead } = await resume();
    expect([await tryRead(H.plain), await tryRead(H.plain)]).toEqual([0x0412, 0]);
  });
});
