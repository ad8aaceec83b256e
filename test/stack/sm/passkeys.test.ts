import { describe, expect, it } from 'vitest';
import {
  attend,
  bonded,
  failed,
  Flag,
  Io,
  listBonds,
  pairable,
  PASSKEY,
  raisedModes,
  reconnect,
  secure,
} from '../../support/pairing.ts';
import { statusIn } from '../../support/status.ts';
import { APIS, named, observed } from '../../support/world.ts';

/** Starts a pairing in which the central types, and gives the passkey that the peripheral shows. */
async function displayed(link) {
  await secure(link);
  await link.central.waitFor('sm_passkey_request');
  return (await link.peripheral.waitFor('sm_passkey_display')).passkey;
}

function enter(link, passkey) {
  return link.central.call('sm_enter_passkey', { connection: link.c, passkey });
}

describe.each(APIS)('on %s', (api) => {
  const status = statusIn(api);

  const KEYBOARD = { api, flags: Flag.mitm, io: Io.keyboard };
  const DISPLAY = { api, flags: Flag.mitm, io: Io.display };
  const YES_NO = { api, flags: Flag.mitm, io: Io.yesNo };

  /** Starts a pairing and cancels it. Gives the passkey that was shown. */
  async function cancelled(link) {
    const passkey = await displayed(link);
    await enter(link, -1);
    expect(await failed(link)).toEqual([status(0x0301), status(0x0301)]);
    return passkey;
  }

  describe('Passkey Entry', () => {
    it.each([0, 999_999])('pairs with the fixed passkey %i', async (passkey) => {
      const link = await pairable(KEYBOARD, DISPLAY);
      await link.peripheral.call('sm_set_passkey', { passkey });
      expect(await displayed(link)).toBe(passkey);
      await enter(link, passkey);
      expect(await bonded(link)).toEqual([0, 0]);
    });

    it('shows a new passkey each time once the fixed one is disabled', async () => {
      const link = await pairable(KEYBOARD, DISPLAY);
      await link.peripheral.call('sm_set_passkey', { passkey: PASSKEY });
      await link.peripheral.call('sm_set_passkey', { passkey: -1 });
      const first = await cancelled(link);
      link.world.advance(1000);
      expect(new Set([PASSKEY, first, await cancelled(link)]).size).toBe(3);
    });

    it.each([0, 19])('fails at both ends if bit %i is wrong, and keeps the link', async (bit) => {
      const link = await pairable(KEYBOARD, DISPLAY);
      await link.peripheral.call('sm_set_passkey', { passkey: PASSKEY });
      await enter(link, (await displayed(link)) ^ (1 << bit));
      expect(await failed(link)).toEqual([status(0x0304), status(0x0304)]);
      link.world.advance(2000);
      expect(link.central.take(named(link.central, 'connection_closed'))).toEqual([]);
      expect(link.hosts.map(raisedModes)).toEqual([[], []]);
      expect(await listBonds(link.peripheral)).toEqual({});
    });

    it('waits for a responder whose user is the slower one', async () => {
      const link = await pairable(KEYBOARD);
      await secure(link);
      for (const host of link.hosts) {
        link.world.advance(10_000);
        await attend(host);
      }
      expect(await bonded(link)).toEqual([0, 0]);
    });
  });

  describe('Numeric Comparison', () => {
    it.each([
      ['central', 'peripheral'],
      ['peripheral', 'central'],
    ])(
      'shows one number, and encrypts only once the %s and then the %s have confirmed it',
      async (first, second) => {
        const link = await pairable(YES_NO);
        await secure(link);
        const { passkey } = await link.central.waitFor('sm_confirm_passkey');
        expect(await link.peripheral.waitFor('sm_confirm_passkey')).toEqual({ connection: link.p, passkey });
        expect(passkey).toBeLessThan(1_000_000);
        await link[first].call('sm_passkey_confirm', { connection: 1, confirm: 1 });
        link.world.advance(5000);
        expect(link.hosts.map(raisedModes)).toEqual([[], []]);
        await link[second].call('sm_passkey_confirm', { connection: 1, confirm: 1 });
        expect(await bonded(link)).toEqual([0, 0]);
      },
    );

    it.each(['central', 'peripheral'])('fails at both ends if the %s rejects the number', async (role) => {
      const link = await pairable(YES_NO);
      await secure(link);
      link.world.advance(1000);
      await link[role].call('sm_passkey_confirm', { connection: 1, confirm: 0 });
      expect(await failed(link)).toEqual([status(0x030c), status(0x030c)]);
    });
  });

  describe.each([
    ['sm_enter_passkey', { passkey: 1 }],
    ['sm_passkey_confirm', { confirm: 1 }],
    ['sm_bonding_confirm', { confirm: 1 }],
  ])('%s', (command, params) => {
    it('is refused on a connection that is not open, or has not asked for it', async () => {
      const link = await pairable(KEYBOARD, DISPLAY);
      const answer = (connection) => link.peripheral.call(command, { connection, ...params });
      await expect(answer(2)).rejects.toMatchObject({ result: status(0x0101) });
      await expect(answer(link.p)).rejects.toThrow(/(wrong|invalid)_state.*no pairing is in progress/);
      const passkey = await displayed(link);
      await expect(answer(link.p)).rejects.toThrow(/(wrong|invalid)_state.*waits for Pairing Confirm/);
      await enter(link, passkey);
      expect(await bonded(link)).toEqual([0, 0]);
    });
  });

  describe('a request that the host leaves unanswered', () => {
    it('fails after 30 s at both ends, and is the mistake of that host alone', async () => {
      const link = await pairable(KEYBOARD, DISPLAY);
      const mistakes = observed(link.world, 'mistake');
      await displayed(link);
      link.world.advance(29_500);
      expect(link.central.take('sm_bonding_failed')).toEqual([]);
      link.world.advance(600);
      expect(link.hosts.flatMap((host) => host.take('sm_bonding_failed'))).toMatchObject([
        { reason: status(0x0185) },
        { reason: status(0x0185) },
      ]);
      expect(mistakes).toMatchObject([
        { node: 'd0', rule: 'unanswered-pairing-request', why: expect.stringContaining('sm_enter_passkey') },
      ]);
    });

    it('rules out pairing until the connection is opened anew', async () => {
      const first = await pairable(KEYBOARD, DISPLAY);
      await displayed(first);
      await failed(first);
      first.world.advance(1000);
      await expect(enter(first, 0)).rejects.toMatchObject({ result: status(0x0181) });
      await expect(secure(first)).rejects.toThrow(/(wrong|invalid)_state.*time out/);
      const link = await reconnect(first);
      await enter(link, await displayed(link));
      expect(await bonded(link)).toEqual([0, 0]);
    });

    it('ends without a word when the connection closes', async () => {
      const link = await pairable(KEYBOARD, DISPLAY);
      await displayed(link);
      await reconnect(link);
      link.world.advance(40_000);
      expect(link.hosts.flatMap((host) => host.take('sm_bonding_failed'))).toEqual([]);
    });
  });

  describe('the wait after a failure', () => {
    it('doubles from 1 s to 64 s, and an attempt inside it fails without making it longer', async () => {
      const link = await pairable(KEYBOARD, DISPLAY);
      for (const waitMs of [1000, 2000, 4000, 8000, 16_000, 32_000, 64_000, 64_000]) {
        await cancelled(link);
        link.world.advance(waitMs - 300);
        await secure(link);
        expect(await failed(link)).toEqual([status(0x0309), status(0x0309)]);
        link.world.advance(300);
      }
    });

    it('holds for a Security Request too, and ends with the connection', async () => {
      const first = await pairable(KEYBOARD, DISPLAY);
      for (const waitMs of [1000, 2000, 0]) {
        await cancelled(first);
        first.world.advance(waitMs);
      }
      await first.peripheral.call('sm_increase_security', { connection: first.p });
      expect(await failed(first)).toEqual([status(0x0309), status(0x0309)]);
      const link = await reconnect(first);
      await enter(link, await displayed(link));
      expect(await bonded(link)).toEqual([0, 0]);
    });

    it('starts again from 1 s after a success', async () => {
      const link = await pairable(KEYBOARD, DISPLAY);
      await cancelled(link);
      link.world.advance(1000);
      await enter(link, await displayed(link));
      await bonded(link);
      // Deleting the bond would close the link in sl_bt.
      await link.central.call(api === '2.13' ? 'flash_ps_erase_all' : 'nvm_erase_all');
      await cancelled(link);
      link.world.advance(1000);
      await cancelled(link);
    });
  });
});
