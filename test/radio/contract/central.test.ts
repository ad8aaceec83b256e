import { describe, expect, test } from 'vitest';
import { Channel } from '../../../radio/link.ts';
import { ADAPTER, advertise, FAR, Handle } from '../../support/adapter.ts';
import { nameField, publicAddress, RADIOS, setUp } from './subject.ts';

const OTHER = '00:0b:57:00:00:cc';

describe.each(RADIOS)('$name as central', ({ path, skip }) => {
  const it = test.skipIf(skip);

  async function connected() {
    const all = await setUp(path);
    await advertise(all.gecko);
    all.subject.connect();
    const link = await all.subject.link();
    await all.gecko.waitFor('le_connection_opened');
    async function request(pdu: string) {
      all.subject.act(() => link.send(Channel.att, Buffer.from(pdu.replaceAll(' ', ''), 'hex')));
      // The Gecko's own MTU request has an even opcode.
      const [, response] = await all.subject.next('received', (_, bytes) => bytes[0] & 1);
      return response.toString('hex');
    }
    return { ...all, link, request };
  }

  it('reports who advertises, how, how strongly and under what name', async () => {
    const { subject, gecko } = await setUp(path);
    await advertise(gecko);
    subject.scan();
    const report = await subject.report(({ data }) => data.includes(nameField('Gecko')));
    expect(report).toMatchObject({
      address: publicAddress(FAR),
      connectable: true,
      status: 'complete',
      extended: undefined,
    });
    expect(report.rssiDbm).toBeLessThan(-20);
  });

  it('reports only those whom the scan accepts, and nobody once it is stopped', async () => {
    const { subject, gecko, other } = await setUp(path);
    await advertise(gecko);
    other(OTHER).advertise();
    const first = subject.scan({ accepts: (address) => address.value === OTHER });
    for (let count = 0; count < 10; count++) expect((await subject.report()).address.value).toBe(OTHER);
    subject.act(() => first.stop());
    const leftOver = subject.all('report').length;
    subject.scan({ accepts: (address) => address.value === FAR });
    for (let count = 0; count < 10; count++) await subject.report(({ address }) => address.value === FAR);
    expect(subject.all('report').filter(([{ address }]) => address.value === OTHER)).toHaveLength(leftOver);
  });

  it('tries until its peer appears, and not after it is stopped', async () => {
    const { subject, gecko, other } = await setUp(path);
    const abandoned = subject.connect({ peer: publicAddress(OTHER) });
    subject.act(() => abandoned.stop());
    subject.connect();
    const bystander = other(OTHER);
    bystander.advertise();
    subject.scan();
    await subject.report();
    await advertise(gecko);
    expect(await subject.link()).toMatchObject({
      role: 'central',
      localAddress: publicAddress(ADAPTER),
      peerAddress: publicAddress(FAR),
    });
    expect(await gecko.waitFor('le_connection_opened')).toMatchObject({ address: ADAPTER, master: 0 });
    expect(bystander.all('link')).toEqual([]);
  });

  it('finds its peer behind another address', async () => {
    const { subject, gecko } = await setUp(path);
    await advertise(gecko);
    subject.connect({ peer: publicAddress(OTHER), resolvesToPeer: ({ value }) => value === FAR });
    expect((await subject.link()).peerAddress).toEqual(publicAddress(FAR));
  });

  it("carries ATT to the peer's server, and accounts for each packet", async () => {
    const { subject, gecko, link, request } = await connected();
    const found = await request('08 0100 ffff 01aa');
    expect(found).toMatch(new RegExp(`^0907....${Buffer.from('hello').toString('hex')}$`));
    expect(await request(`12 ${found.slice(4, 8)} 2a`)).toBe('13');
    expect(await gecko.waitFor('gatt_server_attribute_value')).toMatchObject({
      attribute: Handle.text,
      value: Buffer.of(0x2a),
    });
    expect(await request('0a f000')).toBe('010af00001');
    for (let count = 0; count < 3; count++) await subject.next('sent');
    expect(link.queuedBytes).toBe(0);
    expect(link.rssiDbm).toBeLessThan(-20);
  });

  it('closes a link, and can open the next', async () => {
    const { subject, gecko, link } = await connected();
    subject.act(() => link.disconnect(0x13));
    expect(await subject.next('closed')).toEqual([0x16, expect.any(String)]);
    expect(await gecko.waitFor('le_connection_closed')).toMatchObject({ reason: 0x0213 });
    await advertise(gecko);
    subject.connect();
    expect(await subject.link()).not.toBe(link);
  });

  it('says when the peer closes a link', async () => {
    const { subject, gecko } = await connected();
    await gecko.call('le_connection_close', { connection: 1 });
    expect(await subject.next('closed')).toEqual([0x13, expect.any(String)]);
  });

  it('drops its link at a reset, without a call to the listener', async () => {
    const { subject, gecko } = await connected();
    subject.act(() => subject.radio.reset());
    await gecko.waitFor('le_connection_closed');
    await advertise(gecko);
    subject.scan();
    await subject.report();
    expect(subject.all('closed')).toEqual([]);
  });
});
