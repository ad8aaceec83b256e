import { describe, expect, test } from 'vitest';
import { Channel } from '../../../radio/link.ts';
import { ADAPTER, advertise, dial, FAR, uuidBytes, Uuid } from '../../support/adapter.ts';
import { nameField, publicAddress, RADIOS, setUp } from './subject.ts';

const OTHER = '00:0b:57:00:00:cc';

describe.each(RADIOS)('$name as peripheral', ({ path, skip }) => {
  const it = test.skipIf(skip);

  async function connected() {
    const all = await setUp(path);
    await all.gecko.call('gatt_set_max_mtu', { max_mtu: 23 });
    all.subject.advertise();
    await dial(all.gecko, ADAPTER);
    return { ...all, link: await all.subject.link() };
  }

  it('advertises its name, and then another', async () => {
    const { subject, other } = await setUp(path);
    const observer = other(OTHER);
    observer.scan();
    const advertiser = subject.advertise({ scanResponse: nameField('first') });
    const report = await observer.report(({ data }) => data.includes('first'));
    expect(report).toMatchObject({
      address: publicAddress(ADAPTER),
      connectable: true,
      isScanResponse: true,
    });
    subject.act(() => advertiser.update({ scanResponse: nameField('second') }));
    await observer.report(({ data }) => data.includes('second'));
  });

  it('says when its duration is over, and can then advertise again', async () => {
    const { subject, gecko } = await setUp(path);
    subject.advertise({ durationUs: 100_000 });
    await subject.next('ended');
    subject.advertise();
    await dial(gecko, ADAPTER);
    expect(await subject.link()).toMatchObject({
      role: 'peripheral',
      localAddress: publicAddress(ADAPTER),
      peerAddress: publicAddress(FAR),
    });
    expect(subject.all('ended')).toEqual([]);
  });

  it('gives no link to a central that it does not accept, and goes on advertising', async () => {
    const { subject, gecko, other } = await setUp(path);
    subject.advertise({}, ({ value }) => value === OTHER);
    await dial(gecko, ADAPTER);
    await gecko.waitFor('le_connection_closed');
    other(OTHER).connect({ peer: publicAddress(ADAPTER) });
    expect((await subject.link()).peerAddress).toEqual(publicAddress(OTHER));
  });

  it("carries the central's read to the local server, and the answer back", async () => {
    const { subject, gecko, link } = await connected();
    const everywhere = 0x0001_ffff;
    await gecko.call('gatt_read_characteristic_value_by_uuid', {
      connection: 1,
      service: everywhere,
      uuid: uuidBytes(Uuid.text),
    });
    const [channel, request] = await subject.next('received');
    // Where the system serves the database, it finds the handle itself and makes a plain read of it.
    const answer = { 0x08: '090305002a', 0x0a: '0b2a' }[request[0]];
    subject.act(() => link.send(Channel.att, Buffer.from(answer, 'hex')));
    expect(channel).toBe(Channel.att);
    expect(await gecko.waitFor('gatt_characteristic_value')).toMatchObject({ value: Buffer.of(0x2a) });
    await subject.next('sent');
    expect(link.queuedBytes).toBe(0);
  });

  it('closes a link', async () => {
    const { subject, gecko, link } = await connected();
    subject.act(() => link.disconnect(0x13));
    expect(await subject.next('closed')).toEqual([0x16, expect.any(String)]);
    expect(await gecko.waitFor('le_connection_closed')).toMatchObject({ reason: 0x0213 });
  });

  it('says when the central closes a link, and does not advertise again by itself', async () => {
    const { subject, gecko, other } = await connected();
    const observer = other(OTHER);
    observer.scan();
    await gecko.call('le_connection_close', { connection: 1 });
    expect(await subject.next('closed')).toEqual([0x13, expect.any(String)]);
    await gecko.waitFor('le_connection_closed');
    // Ten advertisements of another device measure the time in which this one would have been heard.
    await advertise(gecko);
    for (let count = 0; count < 10; count++) await observer.report(({ address }) => address.value === FAR);
    expect(observer.all('report').filter(([{ address }]) => address.value === ADAPTER)).toEqual([]);
  });
});
