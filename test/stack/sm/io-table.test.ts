/** Every cell of Core Vol 3, Part H, table 2.8. */
import { describe, expect, it } from 'vitest';
import { attend, bonded, Io, pairable, PASSKEY, raisedModes, secure } from '../../support/pairing.ts';
import { foreignLink } from '../../support/smp-peer.ts';

/** What the initiator's user does, then the responder's. */
const JW = ['nothing', 'nothing'];
const NC = ['compare', 'compare'];
const DE = ['display', 'enter'];
const ED = ['enter', 'display'];
const EE = ['enter', 'enter'];

// A row for each responder and a column for each initiator, both in the order of `Io`.
const LEGACY = [
  [JW, JW, ED, JW, ED],
  [JW, JW, ED, JW, ED],
  [DE, DE, EE, JW, DE],
  [JW, JW, JW, JW, JW],
  [DE, DE, ED, JW, DE],
];
const SECURE_CONNECTIONS = [
  [JW, JW, ED, JW, ED],
  [JW, NC, ED, JW, NC],
  [DE, DE, EE, JW, DE],
  [JW, JW, JW, JW, JW],
  [DE, NC, ED, JW, NC],
];

const CELLS = Object.keys(Io).flatMap((initiator) =>
  Object.keys(Io).map((responder) => [initiator, responder]),
);
const MITM_FLAG = 1;
const MITM_AUTH_REQ = 0x04;

describe('Secure Connections', () => {
  it.each(CELLS)('pairs an initiator with %s and a responder with %s as the table says', async (a, b) => {
    const cell = SECURE_CONNECTIONS[Io[b]][Io[a]];
    const link = await pairable({ flags: cell === JW ? 0 : MITM_FLAG, io: Io[a] }, { io: Io[b] });
    for (const host of link.hosts) await host.call('sm_set_passkey', { passkey: PASSKEY });
    await secure(link);
    link.world.advance(1000);
    expect([await attend(link.central), await attend(link.peripheral)]).toEqual(cell);
    expect(await bonded(link)).toEqual([0, 0]);
    expect(link.hosts.map(raisedModes)).toEqual(cell === JW ? [[1], [1]] : [[3], [3]]);
  });

  it.each(CELLS.filter(([a, b]) => SECURE_CONNECTIONS[Io[b]][Io[a]] === JW))(
    'falls back to Just Works between %s and %s when the initiator asks for MITM protection',
    async (a, b) => {
      const { host, peer } = await foreignLink('central', { io: Io[b] });
      peer.exchangeFeatures({ io: Io[a], authReq: 0x08 | MITM_AUTH_REQ });
      peer.encrypt(peer.secureConnections());
      expect([await attend(host), raisedModes(host)]).toEqual(['nothing', [1]]);
    },
  );

  it('uses Just Works whatever the capabilities if neither end asks for MITM protection', async () => {
    const link = await pairable({ io: Io.keyboardDisplay });
    await secure(link);
    await bonded(link);
    expect(link.hosts.map(raisedModes)).toEqual([[1], [1]]);
  });
});

describe.each([
  ['initiator', 'peripheral', 0],
  ['responder', 'central', 1],
])('legacy pairing, with the device as %s,', (_, peerRole, side) => {
  it.each(CELLS)('pairs an initiator with %s and a responder with %s as the table says', async (a, b) => {
    const cell = LEGACY[Io[b]][Io[a]];
    const ios = [Io[a], Io[b]];
    const { world, host, peer } = await foreignLink(peerRole, { io: ios[side], bondable: 0 });
    await host.call('sm_set_passkey', { passkey: PASSKEY });
    peer.exchangeFeatures({ io: ios[1 - side], authReq: MITM_AUTH_REQ, responderKeys: 0 });
    world.advance(200);
    expect(await attend(host)).toBe(cell[side]);
    expect(peer.encrypt(peer.legacy(cell === JW ? 0 : PASSKEY))).toBe(0);
    await host.waitFor('sm_bonded');
    expect(raisedModes(host)).toEqual([cell === JW ? 1 : 2]);
  });
});
