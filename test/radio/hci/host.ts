/** A bare HCI host for tests. They write packets out in hex, so that they share no table with the controller. */
import { expect } from 'vitest';
import type { DeviceSpec } from '../../../emulator/config/schema.ts';
import type { World } from '../../../emulator/world/world.ts';
import { le16 } from '../../support/bytes.ts';
import { observed, rawHost, simulate } from '../../support/world.ts';

export const GECKO = '00:0b:57:00:00:01';
export const CONTROLLER = '00:0b:57:00:00:aa';
export const CENTRAL = '00:0b:57:00:00:ab';

export const hex = (text: string) => text.replaceAll(' ', '');
export const wire = (address: string) => address.split(':').reverse().join('');
const byte = (value: number) => value.toString(16).padStart(2, '0');

/** A connection interval of 30 to 50 ms, no latency, a timeout of 1 s, and no event length. */
export const TIMING = '1800 2800 0000 6400 0000 0000';

export function createConnection(peer = GECKO, { filter = '00', timing = TIMING } = {}) {
  return `6000 6000 ${filter} 00 ${wire(peer)} 00 ${timing}`;
}

export function hciHost(world: World, name = 'hci') {
  const line = rawHost(world, name);
  const events: { code: string; body: string }[] = [];
  const data: string[] = [];

  function collect() {
    for (let bytes = Buffer.from(line.take(), 'hex'); bytes.length > 0;) {
      const isEvent = bytes[0] === 0x04;
      const end = isEvent ? 3 + bytes[2] : 5 + bytes.readUInt16LE(3);
      const isLe = bytes[1] === 0x3e;
      if (!isEvent) data.push(bytes.toString('hex', 1, end));
      else
        events.push({
          code: byte(bytes[1]) + (isLe ? byte(bytes[3]) : ''),
          body: bytes.toString('hex', isLe ? 4 : 3, end),
        });
      bytes = bytes.subarray(end);
    }
  }

  const host = {
    line,
    /** The parameters of every such event so far. An LE event's code is `3e` and its subevent. */
    take(code: string) {
      collect();
      const taken = events.filter((event) => event.code === code);
      events.splice(0, Infinity, ...events.filter((event) => event.code !== code));
      return taken.map(({ body }) => body);
    },
    /** Moves time until such an event comes. */
    next(code: string) {
      for (let ms = 0; ms < 5000; ms += 5) {
        collect();
        const index = events.findIndex((event) => event.code === code);
        if (index >= 0) return events.splice(index, 1)[0].body;
        world.advance(5);
      }
      throw new Error(`event ${code} did not come`);
    },
    takeData() {
      collect();
      return data.splice(0);
    },
    /** Gives the status and whatever follows it, from Command Complete or Command Status. */
    attempt(opcode: number, parameters = '') {
      line.send(`01 ${le16(opcode)} ${byte(hex(parameters).length / 2)} ${parameters}`);
      const answers = [
        ...host.take('0e').map((body) => [body.slice(0, 6), body.slice(6)]),
        ...host.take('0f').map((body) => [body.slice(2), body.slice(0, 2)]),
      ];
      expect(answers).toEqual([[`01${le16(opcode)}`, expect.any(String)]]);
      return answers[0][1];
    },
    /** Gives what a command returns after its status, which must be success. */
    command(opcode: number, parameters = '') {
      const answer = host.attempt(opcode, parameters);
      expect(answer.slice(0, 2), `the status of command ${opcode.toString(16)}`).toBe('00');
      return answer.slice(2);
    },
    sendData: (header: number, bytes: string) =>
      line.send(`02 ${le16(header)} ${le16(hex(bytes).length / 2)} ${bytes}`),
    unmaskAll() {
      host.command(0x0c01, 'ffffffffffffff3f');
      host.command(0x2001, 'ffff000000000000');
    },
  };
  return host;
}

/** A Gecko and an HCI port a metre apart. All events are unmasked. */
export function geckoAndPort(device: Partial<DeviceSpec> = {}) {
  const world = simulate({
    devices: [{ name: 'dut', address: GECKO, position: [0, 0], ...device }],
    peers: [{ name: 'hci', kind: 'hci', address: CONTROLLER, position: [1, 0] }],
  });
  const hci = hciHost(world);
  hci.unmaskAll();
  const notes = observed(world, 'note');
  return {
    world,
    gecko: world.host('dut'),
    hci,
    complaints: () => notes.filter(({ node }) => node === 'hci').map(({ why }) => why),
  };
}

/** The same, with the port connected as central under handle 1. */
export async function connectedToGecko(device: Partial<DeviceSpec> = {}) {
  const all = geckoAndPort(device);
  await all.gecko.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
  all.hci.command(0x200d, createConnection());
  const completion = all.hci.next('3e01');
  await all.gecko.waitFor('le_connection_opened');
  return { ...all, completion };
}

export function twoPorts() {
  const world = simulate({
    devices: [{ name: 'dut' }],
    peers: [
      { name: 'central', kind: 'hci', address: CENTRAL, position: [0, 1] },
      { name: 'peripheral', kind: 'hci', address: CONTROLLER, position: [1, 1] },
    ],
  });
  const [central, peripheral] = [hciHost(world, 'central'), hciHost(world, 'peripheral')];
  central.unmaskAll();
  peripheral.unmaskAll();
  return { world, central, peripheral };
}

/** Two HCI ports with a link between them, under handle 1 at both ends. */
export function linkedPorts() {
  const { world, central, peripheral } = twoPorts();
  peripheral.command(0x200a, '01');
  central.command(0x200d, createConnection(CONTROLLER));
  central.next('3e01');
  peripheral.next('3e01');
  const notes = observed(world, 'note');
  return { world, central, peripheral, complaints: () => notes.map(({ why }) => why) };
}
