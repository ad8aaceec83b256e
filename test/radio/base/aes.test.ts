import { describe, expect, it } from 'vitest';
import { aes, aesCmac } from '../../../radio/base/aes.ts';
import { bytes } from '../../support/bytes.ts';

describe('AES-128', () => {
  it('gives the example of FIPS 197, appendix C.1', () => {
    const block = aes(bytes('000102030405060708090a0b0c0d0e0f'), bytes('00112233445566778899aabbccddeeff'));
    expect(block.toString('hex')).toBe('69c4e0d86a7b0430d8cdb78070b4c55a');
  });
});

describe('AES-CMAC', () => {
  const KEY = '2b7e151628aed2a6abf7158809cf4f3c';
  const MESSAGE =
    '6bc1bee22e409f96e93d7e117393172aae2d8a571e03ac9c9eb76fac45af8e51' +
    '30c81c46a35ce411e5fbc1191a0a52eff69f2445df4f9b17ad2b417be66c3710';

  it.each([
    [0, 'bb1d6929e95937287fa37d129b756746'],
    [16, '070a16b46b4d4144f79bdd9dd04a287c'],
    [40, 'dfa66747de9ae63030ca32611497c827'],
    [64, '51f0bebf7e3b9d92fc49741779363cfe'],
  ])('gives the example of RFC 4493 for %i bytes', (length, mac) => {
    expect(aesCmac(bytes(KEY), bytes(MESSAGE).subarray(0, length)).toString('hex')).toBe(mac);
  });

  it('leaves its key and message as they were', () => {
    const [key, message] = [bytes(KEY), bytes(MESSAGE)];
    aesCmac(key, message.subarray(0, 40));
    expect([key, message]).toEqual([bytes(KEY), bytes(MESSAGE)]);
  });
});
