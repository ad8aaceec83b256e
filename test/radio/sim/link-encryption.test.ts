import { describe, expect, test } from 'vitest';
import { reversed } from '../../../radio/base/bytes.ts';
import { Cipher } from '../../../radio/sim/link/cipher.ts';
import { bytes, counting } from '../../support/bytes.ts';
import { ATT, Field, KEY, KEY_ID, opcodes } from './field.ts';

const OTHER_KEY = Buffer.alloc(16, 9);

describe('the cipher', () => {
  const cipher = (sender) =>
    new Cipher(
      reversed(bytes('4c68384139f574d836bcf34e9dfb01bf')),
      reversed(bytes('badcab24' + 'acbdcedfe0f10213')),
      reversed(bytes('deafbabe' + '0213243546576879')),
      sender,
    );

  test('gives the packets of the Core specification’s sample (Vol 6, Part C, 1)', () => {
    const central = cipher('central');
    expect(central.encrypt(bytes('0f0106'))).toEqual(bytes('0f059fcda7f448'));
    expect(central.encrypt(bytes('0e1b1700636465666768696a6b6c6d6e6f707131323334353637383930'))).toEqual(
      bytes('0e1f7a70d66415226df26b17839a060405596bd6564f796b5b9ce6ff32f75a6d33'),
    );
    expect(cipher('peripheral').decrypt(bytes('0705a34c13a415'))).toEqual(bytes('06'));
  });

  test('refuses a changed packet and a replayed one', () => {
    expect(cipher('peripheral').decrypt(bytes('0705a24c13a415'))).toBeUndefined();
    const peripheral = cipher('peripheral');
    peripheral.decrypt(bytes('0705a34c13a415'));
    expect(peripheral.decrypt(bytes('0705a34c13a415'))).toBeUndefined();
  });
});

describe('encryption', () => {
  test('names the key to the peripheral, and hides data from the air', () => {
    const field = new Field();
    const pair = field.link();
    field.encrypt(pair);
    expect(pair.peripheral.told('keyRequested')).toEqual([KEY_ID]);
    expect(pair.ends.map((end) => end.told('encryptionChanged'))).toEqual([[0], [0]]);

    const packets = field.capture();
    pair.peripheral.link.send(ATT, counting(20));
    field.run(50);
    const { pdu, clearPdu } = packets[1];
    expect([pdu.includes(counting(20)), clearPdu.includes(counting(20))]).toEqual([false, true]);
    expect([pdu[1], clearPdu[1], pair.central.payloads]).toEqual([28, 24, [counting(20)]]);
  });

  test('is reported before the data that it held back', () => {
    const field = new Field();
    const pair = field.link();
    pair.central.link.encrypt(KEY, KEY_ID);
    pair.peripheral.on.keyRequested = () => {
      for (const { link } of pair.ends) link.send(ATT, counting(1));
    };
    field.run(2000);
    pair.peripheral.link.provideKey(KEY);
    field.run(500);
    for (const { calls } of pair.ends) {
      const names = calls.map((call) => call.name);
      expect(names.filter((name) => ['encryptionChanged', 'received'].includes(name))).toEqual([
        'encryptionChanged',
        'received',
      ]);
    }
  });

  test('with different keys ends in a MIC failure at both ends', () => {
    const field = new Field();
    const pair = field.link();
    field.encrypt(pair, KEY, OTHER_KEY);
    for (const end of pair.ends)
      expect([end.told('encryptionChanged'), end.told('closed')]).toEqual([[], [0x3d]]);
  });

  test('without a key at the peripheral fails, and leaves the link usable', () => {
    const field = new Field();
    const pair = field.link();
    pair.peripheral.link.send(ATT, counting(5));
    field.encrypt(pair, KEY, null);
    field.encrypt(pair);
    expect([pair.central.told('encryptionChanged'), pair.central.payloads]).toEqual([[6, 0], [counting(5)]]);
  });

  test('pauses to change the key, in the middle of a stream', () => {
    const field = new Field();
    const pair = field.link();
    field.encrypt(pair);
    const packets = field.capture();
    for (const { link } of pair.ends) link.send(ATT, counting(9000));
    field.run(50);
    field.encrypt(pair, OTHER_KEY);
    field.run(500);
    expect(opcodes(packets, 'central')).toEqual([0x0a, 0x0b, 0x03, 0x06]);
    for (const end of pair.ends) {
      expect([end.told('encryptionChanged'), end.payloads]).toEqual([[0, 0], [counting(9000)]]);
    }
  });

  test('that cannot start again after a pause ends the link', () => {
    const field = new Field();
    const pair = field.link();
    field.encrypt(pair);
    field.encrypt(pair, OTHER_KEY, null);
    expect(pair.ends.map((end) => end.told('closed'))).toEqual([[6], [6]]);
  });

  test('times out after 40 s if the peripheral’s host never answers', () => {
    const field = new Field();
    const { central } = field.link();
    central.link.encrypt(KEY, KEY_ID);
    field.run(40_000);
    expect(central.calls).toEqual([]);
    field.run(100);
    expect(central.told('closed')).toEqual([0x22]);
  });

  test.each([0, 1])('lets end %d disconnect cleanly at any point of a start or a restart', (index) => {
    for (let ms = 0; ms < 800; ms += 50) {
      const field = new Field();
      const { central, peripheral, ends } = field.link();
      peripheral.on.keyRequested = () => peripheral.link.provideKey(KEY);
      central.link.encrypt(KEY, KEY_ID);
      central.link.encrypt(KEY, KEY_ID);
      field.run(ms);
      ends[index].link.disconnect(0x13);
      field.run(300);
      expect([ends[index].told('closed'), ends[1 - index].told('closed')]).toEqual([[0x16], [0x13]]);
    }
  });
});
