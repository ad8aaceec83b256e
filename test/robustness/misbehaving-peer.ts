/** Makes devices send what no correct stack would. Each function returns the way to stop it. */
import type { Device } from '../../emulator/world/device/device.ts';
import type { World } from '../../emulator/world/world.ts';
import { pack, uint16 } from '../../radio/base/bytes.ts';
import { MS } from '../../radio/base/clock.ts';
import type { Random } from '../../radio/base/random.ts';
import { CONTROL_PDUS } from '../../radio/sim/link/control-pdu.ts';
import type { Connection } from '../../stack/core/connection.ts';
import { pick } from './effort.ts';
import { mutated } from './mutations.ts';

const WORDS = [0, 0, 1, 1, 2, 4, 6, 23, 27, 100, 251, 500, 0x101, 0x7fff, 0xffff];
const CIDS = [0x40, 0x40, 0x40, 0x41, 0x42, 0x7f, 4];
/** The fields of each signaling command, by its code. */
const SIGNALING = {
  0x01: [[0, 1, 2]],
  0x06: [CIDS, CIDS],
  0x07: [CIDS, CIDS],
  0x12: [WORDS, WORDS, WORDS, WORDS],
  0x13: [[0, 1]],
  0x14: [WORDS, CIDS, WORDS, WORDS, WORDS],
  0x15: [CIDS, WORDS, WORDS, WORDS, [0, 0, 0, 4]],
  0x16: [CIDS, WORDS],
  0x17: [WORDS, WORDS, WORDS, WORDS, CIDS],
};

/** Damages packets as a faulty link layer would have made them, with a good CRC. */
export function spoilAir(world: World, random: Random) {
  return world.air.interfere((packet) => {
    if (!random.chance(packet.pdu.length > 2 ? 0.05 : 0.002)) return false;
    const pdu = mutated(random, packet.pdu);
    if (pdu.length < 2) return true;
    if (random.chance(0.9)) pdu[1] = pdu.length - 2;
    packet.pdu = pdu;
    return false;
  });
}

/** Calls `tamper` for each connection that a device opens, with a chance that is never taken once it has been stopped. */
function onEachConnection(
  device: Device,
  random: Random,
  tamper: (connection: Connection, chance: (probability: number) => boolean) => void,
) {
  let active = true;
  const watch = () =>
    device.chip.firmware?.connections.on('opened', (connection) =>
      tamper(connection, (probability) => active && random.chance(probability)),
    );
  watch();
  device.on('state', watch);
  return () => (active = false);
}

/** Acts a few times in a connection's first seconds. */
function nowAndThen({ clock }: Connection, random: Random, act: () => void) {
  for (let count = random.below(30); count > 0; count--)
    clock.after(random.below(pick(random, [1000, 8000])) * MS, act);
}

/** Damages and repeats a device's L2CAP packets, under any encryption. */
export function spoilPackets(device: Device, random: Random) {
  return onEachConnection(device, random, ({ link }, chance) => {
    const send = link.send.bind(link);
    const sent: [number, Buffer][] = [];
    link.send = (channel, pdu) => {
      sent.push([channel, pdu]);
      if (!chance(0.15)) send(channel, pdu);
      else if (random.chance(0.7)) send(channel, mutated(random, pdu));
      else send(...pick(random, sent));
    };
  });
}

/** Sends well-formed signaling commands out of turn, answers the peer's with them, and sends K-frames without credit. */
export function forgeSignaling(device: Device, random: Random) {
  return onEachConnection(device, random, (connection, chance) => {
    const forge = (code: number, identifier: number) => {
      const body = pack(...(SIGNALING[code] ?? []).map((values) => uint16(pick(random, values))));
      connection.send('signaling', pack(code, identifier, uint16(body.length), body));
    };
    connection.prependListener('signaling', ([code, identifier]) => {
      if (chance(0.3)) forge(pick(random, [0x01, code + 1]), identifier);
    });
    nowAndThen(connection, random, () => {
      if (chance(0.7)) forge(Number(pick(random, Object.keys(SIGNALING))), random.below(6));
      if (chance(0.3))
        connection.send(pick(random, CIDS), random.bytes(pick(random, [0, 1, 23, 250, 253, 600])));
    });
  });
}

/** Damages a device's control PDUs under any encryption, and adds some of the right size whose fields are anything. */
export function forgeControlPdus(device: Device, random: Random) {
  return onEachConnection(device, random, (connection, chance) => {
    const { outbox } = connection.link.control;
    const add = outbox.addControl.bind(outbox);
    const damaged = (payload: Buffer) =>
      pack(payload[0], mutated(random, payload.subarray(1)).subarray(0, payload.length - 1));
    const sent: Buffer[] = [];
    outbox.addControl = (message) =>
      add({
        ...message,
        payload: () => {
          const payload = message.payload();
          sent.push(payload);
          // The longest are the sync transfers, which are few.
          return chance(payload.length > 30 ? 0.7 : 0.05) ? damaged(payload) : payload;
        },
      });
    nowAndThen(connection, random, () => {
      const { opcode, bytes } = pick(random, Object.values(CONTROL_PDUS));
      const words = Array.from({ length: bytes }, () => uint16(pick(random, WORDS)));
      const madeUp = pack(opcode, pack(...words).subarray(0, bytes));
      const payload = random.chance(0.3) && sent.length > 0 ? damaged(pick(random, sent)) : madeUp;
      if (chance(0.4)) add({ payload: () => payload });
    });
  });
}
