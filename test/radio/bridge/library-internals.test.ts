/**
 * What the HCI path relies on inside noble and bleno (radio/bridge/child/hci/layers.ts). If an upgrade breaks
 * one of these, the bridge must follow it.
 */
import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { beforeAll, describe, expect, test } from 'vitest';
import { blenoLayer, nobleLayer } from '../../../radio/bridge/child/hci/layers.ts';
import { librariesMissing } from '../../support/adapter.ts';
import { bytes } from '../../support/bytes.ts';

const require = createRequire(import.meta.url);

class RecordingSocket extends EventEmitter {
  readonly written: Buffer[] = [];

  write(packet: Buffer) {
    this.written.push(packet);
  }
}

function layers() {
  const noble = nobleLayer();
  const receive = (hex: string) => noble.onSocketData(bytes(hex));
  return { noble, bleno: blenoLayer(noble._socket), written: noble._socket.written, receive };
}

const CONNECTION_COMPLETE = '043e13 01 00 4000 01 01 060504030201 1800 0200 4800 00';

describe.skipIf(librariesMissing)('the HCI layers', () => {
  beforeAll(() => {
    const Module = require('node:module');
    const load = Module._load;
    Module._load = (request, ...rest) =>
      request === '@abandonware/bluetooth-hci-socket' ? RecordingSocket : load(request, ...rest);
    return () => (Module._load = load);
  });

  test.each(['@abandonware/noble', '@abandonware/bleno'])('of %s are those of one exact version', (name) => {
    expect(require('../../../package.json').optionalDependencies[name]).toBe(
      require(`${name}/package.json`).version,
    );
  });

  test.each([
    ['readLeBufferSize', [], '010220 00'],
    ['setScanEnabled', [true, false], '010c20 02 01 00'],
    [
      'createLeConn',
      ['01:02:03:04:05:06', 'random', { minInterval: 7, maxInterval: 8, latency: 1, timeout: 99 }],
      '010d20 19 6000 3000 00 01 060504030201 00 0700 0800 0100 6300 0400 0600',
    ],
    ['cancelConnect', [], '010e20 00'],
    ['connUpdateLe', [0x40, 8.75, 10, 1, 990], '011320 0e 4000 0700 0800 0100 6300 0000 0000'],
    [
      'startLeEncryption',
      [0x40, Buffer.alloc(8, 1), bytes('3412'), Buffer.alloc(16, 2)],
      `011920 1c 4000 ${'01'.repeat(8)} 3412 ${'02'.repeat(16)}`,
    ],
    ['disconnect', [0x40, 0x15], '010604 03 4000 15'],
  ])("of noble write %s's one command at once", (method, args, packet) => {
    const { noble, written } = layers();
    noble[method](...args);
    expect(written).toEqual([bytes(packet)]);
  });

  test("of bleno advertise on noble's socket", () => {
    const { bleno, written } = layers();
    bleno.setAdvertisingData(bytes('aa'));
    bleno.setScanResponseData(bytes('bb'));
    bleno.setAdvertiseEnable(true);
    const padding = '00'.repeat(30);
    expect(written).toEqual(
      [`010820 20 01 aa ${padding}`, `010920 20 01 bb ${padding}`, '010a20 01 01'].map(bytes),
    );
  });

  test.each([
    [
      'leAdvertisingReport',
      '043e0e 02 01 03 01 060504030201 02 01ff c4',
      [0, 3, '01:02:03:04:05:06', 'random', bytes('01ff'), -60],
    ],
    ['leConnComplete', CONNECTION_COMPLETE, [0, 0x40, 1, 'random', '01:02:03:04:05:06', 30, 2, 720, 0]],
    ['leConnUpdateComplete', '043e0a 03 00 4000 0700 0100 6300', [0, 0x40, 8.75, 1, 990]],
    ['disconnComplete', '040504 00 4000 08', [0x40, 8]],
  ])('of noble emit %s with these arguments', (name, packet, expected) => {
    const { noble, receive } = layers();
    const emitted = [];
    noble.on(name, (...args) => emitted.push(args));
    receive(packet);
    expect(emitted).toEqual([expected]);
  });

  test("of noble keep count of the buffers of handle 0 when a cancelled attempt's event names it", async () => {
    const { noble, written, receive } = layers();
    receive('040e07 01 0220 00 0600 01');
    receive(CONNECTION_COMPLETE.replace('4000', '0000'));
    await noble.writeAclDataPkt(0, 4, bytes('01'));
    await noble.getAclBuffers();
    receive(`043e13 01 02 ${'00'.repeat(17)}`);
    await noble.writeAclDataPkt(0, 4, bytes('02'));
    await noble.getAclBuffers();
    expect(written).toHaveLength(1);
  });

  test("of noble cut data to the adapter's buffers and wait for each, on a peripheral's link too", async () => {
    const { noble, written, receive } = layers();
    receive('040e07 01 0220 00 0600 01');
    receive(CONNECTION_COMPLETE);
    expect((await noble.getAclBuffers()).length).toBe(6);
    await noble.writeAclDataPkt(0x40, 4, bytes('010203'));
    await noble.getAclBuffers();
    expect(written).toEqual([bytes('02 4000 0600 0300 0400 0102')]);
    receive('041305 01 4000 0100');
    await noble.getAclBuffers();
    expect(written.slice(1)).toEqual([bytes('02 4010 0100 03')]);
  });
});
