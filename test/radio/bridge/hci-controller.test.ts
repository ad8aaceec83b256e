/** `radio: hci:…`: its transports, and controllers that differ from our own HCI port. */
import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openPtyPort } from '../../../emulator/io/ports/pty.ts';
import { Clock, MS, SECOND } from '../../../radio/base/clock.ts';
import { HciHost } from '../../../radio/bridge/hci/host.ts';
import { hciTarget } from '../../../radio/bridge/target.ts';
import { FROM_CONTROLLER, H4Reader } from '../../../radio/hci/h4.ts';
import {
  ADAPTER,
  advertise,
  airWithAdapter,
  bridgedGecko,
  bridgeIn,
  dial,
  FAR,
  geckoOnBridge,
} from '../../support/adapter.ts';
import { bytes, le16 } from '../../support/bytes.ts';
import { scratchFolder } from '../../support/cli.ts';
import { simulate } from '../../support/world.ts';

const HARDWARE_FAILURE = 0x0203;

test.each([
  ['hci:tcp:localhost:4902', { kind: 'tcp', host: 'localhost', port: 4902 }],
  ['hci:tcp:[::1]:1', { kind: 'tcp', host: '::1', port: 1 }],
  ['hci:/dev/ttyACM0', { kind: 'serial', path: '/dev/ttyACM0', baud: 1_000_000 }],
  ['hci:/dev/ttyUSB0,115200', { kind: 'serial', path: '/dev/ttyUSB0', baud: 115_200 }],
  ...['hci:', 'hci:tcp:4902', 'hci:tcp:a:0', 'hci:tcp:a:65536', 'hci:ttyS0', 'hci:/dev/a,fast'].map(
    (text) => [text, undefined],
  ),
])('the radio %s is read as %j', (text, target) => {
  expect(hciTarget(text)).toEqual(target);
});

describe('the transport', () => {
  test('closes the links when it is lost, and is tried again without a word from the host', async () => {
    const { near, far, port, bridge } = await bridgedGecko({ radio: 'hci:tcp' });
    await advertise(far);
    await dial(near, FAR);
    await advertise(near);
    port.unplug();
    expect(await near.waitFor('le_connection_closed')).toMatchObject({ reason: HARDWARE_FAILURE });
    expect(await bridge.warnings.next()).toMatch(/is down: .*tried again each second/);
    port.replug();
    await far.waitFor('le_connection_closed');
    far.take('le_connection_opened');
    await dial(far, ADAPTER);
    expect(await near.waitFor('le_connection_opened')).toMatchObject({ address: FAR });
  });

  test.runIf(process.platform === 'linux')(
    'can be a serial port, which may be unplugged and come back',
    async () => {
      const { world, far } = await airWithAdapter();
      const link = join(scratchFolder(), 'hci');
      const pty = await openPtyPort(
        world.node('adapter').line,
        { link },
        { info: () => undefined, warn: () => undefined },
      );
      onTestFinished(() => pty.close());
      const { near, bridge } = await geckoOnBridge({ radio: `hci:${link}` });
      expect(bridge.address).toBe(ADAPTER);
      await advertise(far);
      await dial(near, FAR);
      await near.call('le_gap_start_discovery', { scanning_phy: 1, mode: 1 });
      pty.unplug();
      expect(await near.waitFor('le_connection_closed')).toMatchObject({ reason: HARDWARE_FAILURE });
      expect(await bridge.warnings.next()).toContain('is down');
      near.take('le_gap_scan_response');
      pty.replug();
      await advertise(far);
      expect(await near.waitFor('le_gap_scan_response')).toMatchObject({ address: FAR });
    },
  );

  test.each([
    ['resets the connection', (socket: Socket) => socket.resetAndDestroy(), 'closed the connection'],
    [
      'sends text after the answer to its reset',
      (socket: Socket) => socket.write(bytes('04 0e 04 01 030c 00 68 69')),
      'sent 0x68, which is no H4 packet type; check that it runs HCI firmware',
    ],
  ])('does not start on a controller that %s', async (_, answer, message) => {
    const server = createServer((socket) =>
      socket.on('error', () => undefined).once('data', () => answer(socket)),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const radio = `hci:tcp:127.0.0.1:${server.address().port}`;
    await expect(bridgeIn(simulate({}), { radio })).rejects.toThrow(message);
  });

  test('says what to do when it cannot be opened', async () => {
    const { world, port } = await airWithAdapter();
    await port.close();
    for (const [radio, message] of [
      [`hci:tcp:127.0.0.1:${port.port}`, 'cannot start: nothing listens there; start the controller first'],
      [`hci:${import.meta.filename}.none`, 'there is no such port'],
      ['hci:/dev/null', 'not a serial port'],
      [`hci:${import.meta.dirname}`, 'not a serial port'],
    ]) {
      await expect(bridgeIn(world, { radio })).rejects.toThrow(message);
    }
  });
});

/** What a controller returns for each command, status first. Any other just succeeds, and null is silence. */
const RETURNS = {
  0x1009: '00 060504030201',
  0x2002: '00 1b00 02',
  0x2003: '00 2301000000000000',
  0x202f: '00 fb00 4808 fb00 4808',
  0x1405: '00 4000 c4',
};
const CONNECTION = '3e 01 00 4000 00 01 1111111111c1 1800 0000 4800 00';

function scriptedController(returns = {}) {
  const clock = new Clock();
  const written: string[] = [];
  const calls: unknown[][] = [];
  const event = (text: string) => host.receive(4, bytes(text)[0], bytes(text).subarray(1));
  const host = new HciHost({
    name: 'scripted',
    shared: false,
    write(packet) {
      written.push(packet.toString('hex'));
      const opcode = packet.readUInt16LE(1);
      const returned = { ...RETURNS, ...returns }[opcode];
      if (packet[0] === 1 && returned !== null)
        clock.after(1, () => event(`0e 01 ${le16(opcode)} ${returned ?? '00 4000'}`));
    },
    wait(timeoutMs, onTimeout) {
      const timer = clock.after(timeoutMs * MS, onTimeout);
      return () => timer.cancel();
    },
    events: Object.fromEntries(
      ['ready', 'warn', 'failed', 'fromAdapter'].map((name) => [name, (value) => calls.push([name, value])]),
    ),
  });
  const advance = (timeUs = MS) => clock.runUntil(clock.nowUs + timeUs);
  advance();
  return {
    host,
    advance,
    event: (text: string) => (event(text), advance()),
    sent: (start: string) => written.filter((packet) => packet.startsWith(start.replaceAll(' ', ''))),
    told: (name: string) => calls.filter(([called]) => called === name).map(([, value]) => value),
  };
}

describe('a controller', () => {
  test('without a public address gets a static one, and uses it', () => {
    const { host, advance, sent, told } = scriptedController({ 0x1009: '00 000000000000' });
    const [{ address }] = told('ready');
    expect(address).toEqual({ type: 1, value: expect.stringMatching(/^[c-f]/) });
    expect(sent('01 0520')).toEqual([`01052006${address.value.split(':').reverse().join('')}`]);
    host.request(['scan', { active: true, intervalUs: 10_000, windowUs: 10_000 }]);
    advance();
    expect(sent('01 0b20 07 01 1000 1000 01 00')).toHaveLength(1);
  });

  test('is asked for no longer packets than it has, and grants a request for new parameters', () => {
    const { host, event, advance, sent } = scriptedController();
    event(CONNECTION);
    host.request(['setDataLength', 1, 251, 17_040]);
    advance();
    expect(sent('01 2220 06 4000 fb00 4808')).toHaveLength(1);
    event('3e 06 4000 0800 1000 0100 6400');
    expect(sent('01 2020 0e 4000 0800 1000 0100 6400')).toHaveLength(1);
  });

  test("gets data in pieces that fit its common buffers, shared fairly, and a closed link's buffers are used again", () => {
    const { host, event, sent } = scriptedController({
      0x2002: '00 0000 00',
      0x1005: '00 0600 00 0100 0000',
    });
    event(CONNECTION);
    event(CONNECTION.replace('4000', '4100'));
    host.request(['send', 1, 4, bytes('010203')]);
    host.request(['send', 2, 4, bytes('04')]);
    expect(sent('02')).toEqual(['0240000600030004000102']);
    event('13 01 4000 0100');
    event('05 00 4100 08');
    expect(sent('02').slice(1)).toEqual(['02410005000100040004', '024010010003']);
  });

  test('that ignores one command goes on working, and one that ignores all is given up', () => {
    const returns = { 0x2013: null };
    const { host, event, advance, told } = scriptedController(returns);
    event(CONNECTION);
    host.request([
      'updateTiming',
      1,
      { minIntervalUs: 10_000, maxIntervalUs: 10_000, latency: 0, timeoutUs: SECOND },
    ]);
    advance(20 * SECOND);
    expect(told('warn')).toContain('the controller did not answer HCI_LE_Connection_Update');
    expect(told('fromAdapter')).toContainEqual(['onLink', 1, ['timingUpdated', 0x01]]);
    expect(told('failed')).toEqual([]);
    returns[0x2003] = null;
    advance(20 * SECOND);
    expect(told('failed')).toEqual([expect.stringContaining('does not answer')]);
  });

  test('that encrypts without asking for a key counts as encrypted only once the stack has one', () => {
    const { host, event, advance, told } = scriptedController();
    const onLink = () => told('fromAdapter').map(([, , call]) => call?.[0]);
    event(CONNECTION.replace('4000 00', '4000 01'));
    event('08 00 4000 01');
    expect(onLink()).toContain('keyRequested');
    expect(onLink()).not.toContain('encryptionChanged');
    host.request(['provideKey', 1, Buffer.alloc(16)]);
    advance();
    expect(told('fromAdapter').at(-1)).toEqual(['onLink', 1, ['encryptionChanged', 0]]);
  });

  test('that never answers is reset twice, and given up after 8 s', () => {
    const { advance, sent, told } = scriptedController({ 0x0c03: null });
    advance(7990 * MS);
    expect(told('failed')).toEqual([]);
    advance(10 * MS);
    expect(sent('01')).toEqual(['01030c00', '01030c00']);
    expect(told('failed')).toEqual(['the controller does not answer HCI_Reset']);
  });

  test('without LE is turned down, with the reason', () => {
    expect(scriptedController({ 0x2003: '01' }).told('failed')).toEqual([
      expect.stringContaining('Bluetooth 4.0'),
    ]);
  });

  test('is heard only from the answer to its reset on', () => {
    const codes = [];
    const reader = new H4Reader(FROM_CONTROLLER, {
      packet: (_, code) => codes.push(code),
      lostSync: () => codes.push('lost'),
    });
    for (const byte of bytes('ff 02 04 0e 04 0e 04 05 030c 00 04 13 01 00')) reader.push(Buffer.of(byte));
    expect(codes).toEqual([0x0e, 0x13]);
  });

  test('cannot make the host throw, whatever it sends', () => {
    const starts = [
      '05',
      '08',
      '0e',
      '0f',
      '13',
      '30',
      ...[1, 2, 3, 4, 5, 6, 7, 10, 12, 13].map((code) => `3e0${code.toString(16)}`),
    ];
    const body = fc.array(fc.constantFrom('00', '00', '01', '4000', 'ff', '13'), {
      maxLength: 40,
      size: 'max',
    });
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.constantFrom(...starts), body)), (events) => {
        const { host, event, told } = scriptedController();
        host.request(['scan', { active: true, intervalUs: 10_000, windowUs: 10_000 }]);
        event(CONNECTION);
        for (const [start, rest] of events) {
          event(start + rest.join(''));
          host.receive(2, 0x2040, bytes(rest.join('')));
        }
        expect(told('failed')).toEqual([]);
      }),
    );
  });
});
