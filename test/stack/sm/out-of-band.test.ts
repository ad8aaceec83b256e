import { describe, expect, it } from 'vitest';
import {
  bonded,
  close,
  encrypt,
  failed,
  Flag,
  pairable,
  raisedModes,
  reconnect,
  secure,
} from '../../support/pairing.ts';
import { connect } from '../../support/world.ts';

const SECRET = Buffer.alloc(16, 7);
const NONE = Buffer.alloc(0);

const setLegacy = (host, oob_data) => host.call('sm_set_oob_data', { oob_data });
const setRemote = (host, oob_data) => host.call('sm_set_sc_remote_oob_data', { oob_data });
const useSc = async (host, enable = 1) => (await host.call('sm_use_sc_oob', { enable })).oob_data;

async function expectMode(link, mode) {
  await secure(link);
  await bonded(link);
  expect(link.hosts.map(raisedModes)).toEqual([[mode], [mode]]);
}

async function expectFailure(link, reason) {
  await secure(link);
  expect(await failed(link)).toEqual([reason, reason]);
}

describe('legacy OOB data', () => {
  it('authenticates devices without IO, and the bond serves in both roles', async () => {
    const link = await pairable({ flags: Flag.mitm });
    for (const host of link.hosts) await setLegacy(host, SECRET);
    await expectMode(link, 2);
    const again = await reconnect(link);
    expect(await encrypt(again)).toEqual([2, 2]);
    await close(again);
    expect(await encrypt(await connect(link.peripheral, link.central))).toEqual([2, 2]);
  });

  it('gives 0x0304 if the two ends differ', async () => {
    const link = await pairable();
    await setLegacy(link.central, SECRET);
    await setLegacy(link.peripheral, Buffer.alloc(16, 8));
    await expectFailure(link, 0x0304);
  });

  it.each(['central', 'peripheral'])(
    'allows no other pairing at the %s until it is cleared',
    async (role) => {
      const link = await pairable();
      await setLegacy(link[role], SECRET);
      await expectFailure(link, 0x0302);
      link.world.advance(1000);
      await setLegacy(link[role], NONE);
      await expectMode(link, 1);
    },
  );

  it('gives 0x0303 where only Secure Connections is allowed', async () => {
    const link = await pairable({ flags: Flag.secureOnly });
    for (const host of link.hosts) await setLegacy(host, SECRET);
    await expectFailure(link, 0x0303);
  });
});

describe('Secure Connections OOB data', () => {
  it('is 32 new bytes each time, and none when it is disabled', async () => {
    const { central } = await pairable();
    const [first, second] = [await useSc(central), await useSc(central)];
    expect([first.length, second.length, (await useSc(central, 0)).length]).toEqual([32, 32, 0]);
    expect(second).not.toEqual(first);
  });

  it.each([[['central', 'peripheral']], [['central']], [['peripheral']]])(
    'authenticates when it has reached %j',
    async (receivers) => {
      const link = await pairable({ flags: Flag.mitm | Flag.secureOnly });
      const dataFor = { peripheral: await useSc(link.central), central: await useSc(link.peripheral) };
      for (const role of receivers) await setRemote(link[role], dataFor[role]);
      await expectMode(link, 3);
    },
  );

  it.each([
    ['central', 'peripheral', 0],
    ['peripheral', 'central', 31],
  ])(
    "gives 0x0304 if the %s's copy of the %s's data is wrong in byte %i",
    async (receiver, sender, index) => {
      const link = await pairable();
      await useSc(link[receiver]);
      const data = Buffer.from(await useSc(link[sender]));
      data[index] ^= 1;
      await setRemote(link[receiver], data);
      await expectFailure(link, 0x0304);
    },
  );

  it.each([
    ['cleared', (host) => setRemote(host, NONE)],
    ['erased by enabling again', (host) => useSc(host)],
  ])("allows no other pairing once the peer's data is %s, until it is disabled", async (_, forget) => {
    const link = await pairable();
    await useSc(link.central);
    await setRemote(link.central, await useSc(link.peripheral));
    await forget(link.central);
    await expectFailure(link, 0x0302);
    link.world.advance(1000);
    for (const host of link.hosts) await useSc(host, 0);
    await expectMode(link, 1);
  });

  it('gives 0x0302 if the peer claims data that this device has withdrawn', async () => {
    const link = await pairable();
    await useSc(link.central);
    await setRemote(link.central, await useSc(link.peripheral));
    await useSc(link.peripheral, 0);
    await expectFailure(link, 0x0302);
  });

  it("refuses the peer's data before it is enabled", async () => {
    const { central } = await pairable();
    await expect(setRemote(central, Buffer.alloc(32))).rejects.toThrow(/0x0181.*sm_use_sc_oob/);
  });

  it('cannot be used together with legacy data, whichever comes first', async () => {
    const { central, peripheral } = await pairable();
    await setLegacy(central, SECRET);
    await expect(useSc(central)).rejects.toMatchObject({ result: 0x0181 });
    await useSc(peripheral);
    await expect(setLegacy(peripheral, SECRET)).rejects.toMatchObject({ result: 0x0181 });
  });
});
