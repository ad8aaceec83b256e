/** The sample values of Core Vol 3, Part H, 2.2 and appendix D, and of Vol 2, Part G, 7.1.2. */
import { describe, expect, it } from 'vitest';
import { Random } from '../../../radio/base/random.ts';
import { resolvesWith } from '../../../radio/address.ts';
import { c1, f4, f5, f6, g2, s1, shortened, ZERO_VALUE } from '../../../stack/sm/crypto.ts';
import { KeyPair } from '../../../stack/sm/key-pair.ts';

/** From the order that the specification prints to wire order. */
const wire = (hex) => Buffer.from(hex, 'hex').reverse();
const point = (x, y) => Buffer.concat([wire(x), wire(y)]);

const DEBUG_X = '20b003d2f297be2c5e2c83a7e9f9a5b9eff49111acf4fddbcc0301480e359de6';
const DEBUG_Y = 'dc809c49652aeb6d63329abf5a52155c766345c28fed3024741c8ed01589d28b';
const U = wire(DEBUG_X);
const V = wire('55188b3d32f6bb9a900afcfbeed4e72a59cb9ac2f19d7cfb6b4fdd49f47fc5fd');
const N1 = wire('d5cb8454d177733effffb2ec712baeab');
const N2 = wire('a6e8e7cc25a75f6e216583f7ff3dc4cf');
const A1 = { type: 0, value: '56:12:37:37:bf:ce' };
const A2 = { type: 0, value: 'a7:13:70:2d:cf:c1' };
const DH_KEY = wire('ec0234a357c8ad05341010a60a397d9b99796b13b4f866f1868d34f373bfa698');
const MAC_KEY = wire('2965f176a1084a02fd3f6a20ce636e20');

describe('the cryptographic toolbox gives the published sample for', () => {
  it('c1', () => {
    const confirm = c1(
      ZERO_VALUE,
      wire('5783d52156ad6f0e6388274ec6702ee0'),
      wire('07071000000101'),
      wire('05000800000302'),
      { type: 1, value: 'a1:a2:a3:a4:a5:a6' },
      { type: 0, value: 'b1:b2:b3:b4:b5:b6' },
    );
    expect(confirm).toEqual(wire('1e1e3fef878988ead2a74dc5bef13b86'));
  });

  it('s1', () => {
    const key = s1(
      ZERO_VALUE,
      wire('000f0e0d0c0b0a091122334455667788'),
      wire('010203040506070899aabbccddeeff00'),
    );
    expect(key).toEqual(wire('9a1fe1f0e8b0f49b5b4216ae796da062'));
  });

  it('f4', () => {
    expect(f4(U, V, N1, 0)).toEqual(wire('f2c916f107a9bd1cf1eda1bea974872d'));
  });

  it('f5', () => {
    expect(f5(DH_KEY, N1, N2, A1, A2)).toEqual({
      macKey: MAC_KEY,
      ltk: wire('6986791169d7cd23980522b594750a38'),
    });
  });

  it('f6', () => {
    const check = f6(MAC_KEY, N1, N2, wire('12a3343bb453bb5408da42d20c2d0fc8'), wire('010102'), A1, A2);
    expect(check).toEqual(wire('e3c473989cd0e8c5d26c0b09da958f61'));
  });

  it('g2', () => {
    expect(g2(U, V, N1, N2)).toBe(0x2f9ed5ba);
  });

  it('ah', () => {
    const irk = wire('ec0234a357c8ad05341010a60a397d9b');
    expect(
      ['70:81:94:0d:fb:aa', '70:81:94:0d:fb:ab'].map((value) => resolvesWith(irk, { value, type: 1 })),
    ).toEqual([true, false]);
  });

  it('a key masked to 7 bytes', () => {
    expect(shortened(wire('123456789abcdef0123456789abcdef0'), 7)).toEqual(
      wire('0000000000000000003456789abcdef0'),
    );
  });
});

describe('a P-256 key pair', () => {
  it('is the published one in debug mode, and gives the published DHKey', () => {
    const peer = point(
      '1ea1f0f01faf1d9609592284f19e4c0047b58afd8615a69f559077b22faaa190',
      '4c55f33e429dad377356703a9ab85160472d1130e28e36765f89aff915b1214a',
    );
    expect(KeyPair.debug().publicKey).toEqual(point(DEBUG_X, DEBUG_Y));
    expect(KeyPair.debug().dhKey(peer)).toEqual(DH_KEY);
  });

  it('follows from the seed', () => {
    const [first, again, other] = [1, 1, 2].map((seed) => KeyPair.generate(new Random(seed)).publicKey);
    expect(again).toEqual(first);
    expect(other).not.toEqual(first);
  });

  it.each([
    ['zeros', Buffer.alloc(64)],
    ['coordinates beyond the field', Buffer.alloc(64, 0xff)],
    ['a valid X with Y set to zero', point(DEBUG_X, '00'.repeat(32))],
  ])('makes no DHKey from %s', (_, peer) => {
    expect(KeyPair.debug().dhKey(peer)).toBeUndefined();
  });
});
