import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bytes, counting } from '../../support/bytes.ts';
import { bond } from '../../support/pairing.ts';
import { rawPeer } from '../../support/raw-peer.ts';
import { connect, devices, named } from '../../support/world.ts';

const CID = 0x40;
/** The release of 2.13 that has the channel events. */
const V2 = { api: '2.13', firmware: { patch: 10 } };
const CAUSES = [
  'remote',
  'local',
  'noSuchChannel',
  'linkClosed',
  'violated',
  'overflow',
  'noCredit',
  'timeout',
  'invalidCid',
  'wrongState',
];
const codes = (values) => Object.fromEntries(CAUSES.map((cause, i) => [cause, values[i]]));
const V2_CODES = codes(CAUSES.map((_, i) => 0x0d01 + i));
const SL_BT_CODES = codes([0x040d, 0x040e, 0x040f, 0x0410, 0x0412, 0x0413, 0x0414, 0x0415, 0x0416, 0x0417]);

/** The channel commands and events of connection 1, in whichever form the host's release has. */
function channelsOf(host) {
  const coc = /^(2|3)\./.test(host.api);
  const result = host.api === '2.13' ? 'result' : coc ? 'l2cap_errorcode' : 'errorcode';
  const end = (mps, credit) =>
    coc ? { mtu: 500, mps, initial_credit: credit } : { max_sdu: 500, max_pdu: mps, credit };
  const pick = (older, newer) => `l2cap_${coc ? `coc_${older}` : newer}`;
  const run = async (name, params) => (await host.attempt(name, { connection: 1, ...params })).result;
  const next = (name) => host.waitFor(name, {}, { timeoutMs: 31_000 });
  return {
    codes: host.api === '2.13' ? V2_CODES : SL_BT_CODES,
    open: (mps = 50, credit = 2) =>
      run(pick('send_connection_request', 'open_le_channel'), {
        [coc ? 'le_psm' : 'spsm']: 0x80,
        ...end(mps, credit),
      }),
    respond: (code, mps = 50, credit = 2) =>
      run(pick('send_connection_response', 'send_le_channel_open_response'), {
        cid: CID,
        ...end(mps, credit),
        [result]: code,
      }),
    send: (data, cid = CID) => run(pick('send_data', 'channel_send_data'), { cid, data }),
    give: (count) =>
      run(pick('send_le_flow_control_credit', 'channel_send_credit'), {
        cid: CID,
        [coc ? 'credits' : 'credit']: count,
      }),
    close: (cid = CID) => run(pick('send_disconnection_request', 'close_channel'), { cid }),
    requested: () => next(pick('connection_request', 'le_channel_open_request')),
    answered: async () => (await next(pick('connection_response', 'le_channel_open_response')))[result],
    received: async () => (await next(pick('data', 'channel_data'))).data,
    credited: async () =>
      (await next(pick('le_flow_control_credit', 'channel_credit')))[coc ? 'credits' : 'credit'],
    closed: async () => (await next(pick('channel_disconnected', 'channel_closed'))).reason,
  };
}

describe.each([
  ['9.0', '2.13'],
  ['2.13', '3.3'],
  ['3.3', '4.0'],
])('a channel from %s to %s', (...apis) => {
  async function requested() {
    const { world, hosts } = devices(...apis.map((api) => (api === V2.api ? V2 : { api })));
    await connect(...hosts);
    const [a, b] = hosts.map(channelsOf);
    await a.open();
    await b.requested();
    return { world, hosts, a, b };
  }

  async function opened(mps, credit) {
    const ends = await requested();
    await ends.b.respond(0, mps, credit);
    expect(await ends.a.answered()).toBe(0);
    return ends;
  }

  it('carries K-frames both ways while there is credit, until one end closes it', async () => {
    const { a, b } = await opened(250, 1);
    expect([await a.send(counting(250)), await a.send(counting(1))]).toEqual([0, a.codes.noCredit]);
    expect(await b.received()).toEqual(counting(250));
    await b.give(3);
    expect([await a.credited(), await a.send(counting(1))]).toEqual([3, 0]);
    expect(await b.send(counting(51))).not.toBe(0);
    await b.send(counting(50));
    expect(await a.received()).toEqual(counting(50));

    expect([await b.close(), await b.close()]).toEqual([0, b.codes.wrongState]);
    expect([await a.closed(), await b.closed()]).toEqual([a.codes.remote, b.codes.local]);
    expect(await a.send(counting(1))).toBe(a.codes.noSuchChannel);
  });

  it('is gone at both ends once it is refused', async () => {
    const { a, b } = await requested();
    expect(await b.send(counting(1))).toBe(b.codes.wrongState);
    await b.respond(2, 0, 0);
    expect(await a.answered()).toBe(2);
    expect([await a.close(), await b.close()]).toEqual([a.codes.noSuchChannel, b.codes.noSuchChannel]);
  });

  it('times out if the host does not answer', async () => {
    const { a, b } = await requested();
    expect([await a.closed(), await b.closed()]).toEqual([a.codes.timeout, b.codes.timeout]);
  });

  it('closes when its credits would pass 65535', async () => {
    const { a, b } = await opened();
    await b.give(0xffff);
    expect([await a.closed(), await b.closed()]).toEqual([a.codes.overflow, b.codes.remote]);
  });

  it('closes with its connection', async () => {
    const { hosts, a, b } = await opened();
    await hosts[0].call(named(hosts[0], 'connection_close'), { connection: 1 });
    expect([await a.closed(), await b.closed()]).toEqual([a.codes.linkClosed, b.codes.linkClosed]);
  });
});

describe('a device', () => {
  it('rejects a request before 2.13.10, whose host would not know the event', async () => {
    const { hosts } = devices({ api: '9.0' }, {});
    await connect(...hosts);
    await channelsOf(hosts[0]).open();
    expect(await hosts[0].waitFor('l2cap_command_rejected')).toMatchObject({ code: 0x14, reason: 0 });
    expect(hosts[1].take('l2cap_coc_connection_request')).toEqual([]);
  });

  it('tells a 2.13 host how secure the link of a request is', async () => {
    const { hosts } = devices(V2, V2);
    await bond(await connect(...hosts));
    await channelsOf(hosts[0]).open();
    expect(await channelsOf(hosts[1]).requested()).toEqual({
      connection: 1,
      le_psm: 0x80,
      source_cid: CID,
      mtu: 500,
      mps: 50,
      initial_credit: 2,
      flags: 1,
      encryption_key_size: 16,
    });
  });

  it('names an sl_bt channel by its own CID, and has room for eight', async () => {
    const { world, hosts } = devices({ api: '9.0' }, { api: '9.0' });
    await connect(...hosts);
    const [a, b] = hosts.map(channelsOf);
    await b.open();
    for (let i = 0; i < 8; i++) expect(await a.open()).toBe(0);
    expect(await a.open()).toBe(0x001a);
    world.advance(1000);
    expect(hosts[1].take('l2cap_le_channel_open_request')[0]).toMatchObject({
      cid: CID + 1,
      remote_cid: CID,
    });
    expect([await a.answered(), await b.answered()]).toEqual([4, 4]);
  });

  it('holds the host back when its buffers are full', async () => {
    const { hosts } = devices({ api: '9.0' }, { api: '9.0' });
    await connect(...hosts);
    const [a, b] = hosts.map(channelsOf);
    await a.open();
    await b.requested();
    await b.respond(0, 252, 100);
    await a.answered();
    const results = [];
    for (let i = 0; i < 13; i++) results.push(await a.send(counting(252)));
    expect(results).toEqual([...Array(12).fill(0), 0x001a]);
    expect(await b.received()).toEqual(counting(252));
  });
});

describe('a foreign peer', () => {
  async function linked() {
    const { world, hosts } = devices(V2);
    return { world, host: hosts[0], channels: channelsOf(hosts[0]), peer: await rawPeer(world) };
  }

  /** The peer's end is 0x55, and the device's 0x40, with an MPS of 50 and two credits. */
  async function opened() {
    const link = await linked();
    await link.channels.open();
    expect(link.peer.next('signaling')).toEqual(bytes('14 01 0a00 8000 4000 f401 3200 0200'));
    link.peer.send('signaling', '15 01 0a00 5500 1700 1700 0100 0000');
    await link.channels.answered();
    return { ...link, sendFrame: (data) => link.world.pacer.enter(() => link.peer.link.send(CID, data)) };
  }

  it.each([
    [
      'a source CID that is not dynamic',
      '14 07 0a00 8000 0400 1700 1700 0100',
      '15 07 0a00 0000 0000 0000 0000 0900',
    ],
    ['a source CID in use', '14 07 0a00 8000 5500 1700 1700 0100', '15 07 0a00 0000 0000 0000 0000 0a00'],
    ['too small an MPS', '14 07 0a00 8000 4100 1700 1600 0100', '15 07 0a00 0000 0000 0000 0000 0b00'],
    ['the end of an unknown channel', '06 07 0400 4100 5500', '01 07 0600 0200 4100 5500'],
    ['the end of its channel', '06 07 0400 4000 5500', '07 07 0400 4000 5500'],
  ])('gets the specified answer to a request with %s', async (_, request, response) => {
    const { peer } = await opened();
    peer.send('signaling', request);
    expect(peer.next('signaling')).toEqual(bytes(response));
  });

  it.each([
    ['without credit', [1, 1, 1], V2_CODES.violated],
    ['longer than the MPS', [51], V2_CODES.local],
  ])('loses the channel by a K-frame %s', async (_, lengths, reason) => {
    const { host, peer, sendFrame } = await opened();
    for (const length of lengths) sendFrame(counting(length));
    expect(peer.next('signaling')).toEqual(bytes('06 02 0400 5500 4000'));
    peer.send('signaling', '07 02 0400 5500 4000');
    expect(await host.waitFor('l2cap_coc_channel_disconnected')).toEqual({
      connection: 1,
      cid: 0x55,
      reason,
    });
    expect(host.take('l2cap_coc_data')).toHaveLength(lengths.length - 1);
  });

  it('may reject the request, or name its end wrongly', async () => {
    const { host, channels, peer } = await linked();
    await channels.open();
    peer.send('signaling', '01 01 0200 0000');
    expect(await host.waitFor('l2cap_command_rejected')).toEqual({ connection: 1, code: 0x14, reason: 0 });
    await channels.open();
    peer.send('signaling', '15 02 0a00 0400 1700 1700 0100 0000');
    expect(await channels.closed()).toBe(V2_CODES.invalidCid);
  });

  it('breaks nothing with any run of signaling commands', async () => {
    const field = fc.constantFrom(0, 1, 23, 0x40, 0x41, 0x55, 0xffff);
    const command = fc
      .tuple(
        fc.constantFrom(1, 6, 7, 0x13, 0x14, 0x15, 0x16),
        fc.nat(3),
        fc.constantFrom(1, 2, 5),
        fc.array(field, { minLength: 5, maxLength: 5 }),
      )
      .map(([code, id, count, fields]) =>
        Buffer.of(code, id, 2 * count, 0, ...fields.slice(0, count).flatMap((value) => [value, value >> 8])),
      );
    const property = fc.asyncProperty(fc.array(command, { maxLength: 60, size: 'max' }), async (commands) => {
      const { world, host, channels, peer } = await opened();
      await channels.open();
      for (const pdu of commands) peer.send('signaling', pdu);
      world.advance(62_000);
      peer.take('signaling');
      expect(await channels.open()).toBe(0);
      expect([peer.next('signaling')[0], host.take('le_connection_closed')]).toEqual([0x14, []]);
      world.stop();
    });
    await fc.assert(property, { seed: 3, numRuns: 20 });
  });
});
