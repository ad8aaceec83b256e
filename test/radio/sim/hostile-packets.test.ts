import { describe, expect, test } from 'vitest';
import { pack } from '../../../radio/base/bytes.ts';
import { MS } from '../../../radio/base/clock.ts';
import { CONTROL_PDUS } from '../../../radio/sim/link/control-pdu.ts';
import { counting } from '../../support/bytes.ts';
import { ATT, every, Field, KEY, KEY_ID, opcodes, TIMING } from './field.ts';

/** Changes packets on their way to a receiver, as a faulty sender would have made them. */
function tamper(field, change) {
  return field.air.interfere((packet) => {
    packet.pdu = change(packet) ?? packet.pdu;
    return false;
  });
}

/** Puts each payload in place of one of an end's empty packets. */
function inject(field, kind, llid, ...payloads) {
  tamper(field, ({ kind: sender, pdu }) => {
    const payload = sender === kind && pdu[1] === 0 && payloads.shift();
    return payload ? pack((pdu[0] & ~3) | llid, payload.length, payload) : undefined;
  });
  field.run(1000);
}

function mutated(random, pdu) {
  const bytes = pack(pdu.subarray(0, random.chance(0.7) ? undefined : random.below(pdu.length)));
  const result = pack(bytes, random.bytes(random.chance(0.8) ? 0 : random.below(30)));
  for (let i = random.below(3); i >= 0; i--) result[random.below(result.length)] = random.uint32();
  if (random.chance(0.9)) result[1] = result.length - 2;
  return result;
}

function randomControl(random, header) {
  const known = Object.values(CONTROL_PDUS);
  const { opcode, bytes } = known[random.below(known.length)];
  const data = random.bytes(bytes).map((byte) => (random.chance(0.6) ? byte % 4 : byte));
  return pack(header | 3, 1 + bytes, opcode, data);
}

describe('a peer that breaks the rules', () => {
  test('gets LL_UNKNOWN_RSP for an unknown opcode, a wrong length or the other role’s PDU', () => {
    const field = new Field();
    const { central } = field.link();
    const packets = field.capture();
    inject(field, 'peripheral', 3, Buffer.of(0x77), Buffer.of(0x02), Buffer.alloc(12), Buffer.of(0x12));
    expect([opcodes(packets, 'central'), central.calls]).toEqual([[0x07, 0x07, 0x07, 0x13], []]);
  });

  test('cannot claim that encryption has started', () => {
    const field = new Field();
    const { central, peripheral } = field.link();
    central.link.encrypt(KEY, KEY_ID);
    field.run(200);
    inject(field, 'peripheral', 3, Buffer.of(0x06), Buffer.of(0x0d, 0x00));
    inject(field, 'central', 3, Buffer.of(0x06));
    expect([central.told('encryptionChanged'), peripheral.told('encryptionChanged')]).toEqual([[0x1f], []]);
  });

  test.each([
    ['while encryption starts', ({ central }) => central.link.encrypt(KEY, KEY_ID)],
    ['on an encrypted link', (pair, field) => field.encrypt(pair)],
  ])('loses the link for data in clear %s', (_, prepare) => {
    const field = new Field();
    const pair = field.link();
    prepare(pair, field);
    field.run(200);
    inject(field, 'central', 2, Buffer.of(1, 0, ATT, 0, 9));
    expect([pair.peripheral.payloads, pair.peripheral.told('closed')]).toEqual([[], [0x3d]]);
  });

  test('has L2CAP packets dropped whose fragments do not add up', () => {
    const field = new Field();
    const { central, peripheral } = field.link();
    inject(field, 'central', 2, Buffer.of(1), Buffer.of(1, 0, ATT, 0, 9, 9), Buffer.of(2, 0, ATT, 0, 9));
    inject(field, 'central', 1, Buffer.of(9, 9), Buffer.of(9));
    central.link.send(ATT, counting(3));
    field.run(100);
    expect(peripheral.payloads).toEqual([counting(3)]);
  });
});

describe('random damage', () => {
  test('to the packets of a link throws nothing, and leaves no timer after a reset', () => {
    const reasons = new Set();
    for (let seed = 0; seed < 150; seed++) {
      const field = new Field(seed);
      const { random } = field;
      const { central, peripheral, ends } = field.open({ timing: every(10) });
      peripheral.on.keyRequested = () => peripheral.link.provideKey(KEY);
      tamper(field, ({ pdu }) => {
        if (random.chance(0.9)) return pdu;
        return random.chance(0.5) ? mutated(random, pdu) : randomControl(random, pdu[0]);
      });
      const actions = [
        (link) => link.send(ATT, counting(random.below(400))),
        (link) => link.updatePhy(),
        (link) => link.updateTiming({ ...TIMING, ...every(10) }),
        (link) => link.encrypt(KEY, KEY_ID),
        (link) =>
          link.requestCte({ type: 0, lengthUs: 16, slotUs: 1, switchingPattern: KEY, everyEvents: 3 }),
      ];
      for (let step = 0; step < 20; step++) {
        actions[random.below(actions.length)](ends[random.below(2)].link);
        field.run(60);
      }
      for (const reason of central.told('closed')) reasons.add(reason);
      for (const { radio } of ends) radio.reset();
      field.run(20);
      expect(field.clock.pendingTimers).toBe(0);
    }
    expect(reasons).toContain(0x3d);
  });

  test('to a train with responses, and to its transfer, throws nothing', () => {
    let heard = 0;
    for (let seed = 0; seed < 20; seed++) {
      const field = new Field(seed);
      const { random } = field;
      const radios = [field.radio(), field.radio()];
      const { central, peripheral } = field.link({ radios });
      const layout = { subevents: 3, subeventIntervalUs: 10 * MS, slotDelayUs: 2500, slotSpacingUs: 1000 };
      const train = radios[0].advertiseWithResponses(
        { intervalUs: 40 * MS, phy: '1m', txPowerDbm: 0, ...layout },
        field.recorder().listener,
      );
      const follower = field.recorder();
      radios[1].receiveSyncTransfers(peripheral.link, ({ follow }) =>
        follow({ skip: 1, timeoutUs: 200 * MS }, follower.listener),
      );
      tamper(field, ({ pdu }) => (random.chance(0.3) ? mutated(random, pdu) : pdu));
      for (let step = 0; step < 6; step++) {
        train.transfer(central.link, step, { address: radios[0].address, sid: 0 });
        train.queue(0, { data: counting(20), firstSlot: 0, slots: 2 });
        field.run(100);
      }
      heard += follower.named('subeventEnded').length;
    }
    expect(heard).toBeGreaterThan(100);
  });

  test('to advertising, requests and trains throws nothing', () => {
    let heard = 0;
    for (let seed = 0; seed < 30; seed++) {
      const field = new Field(seed);
      const { random } = field;
      const [listener, sender] = [field.radio(), field.radio()];
      const intervalUs = 20 * MS;
      const data = counting(400);
      const train = sender.advertisePeriodically({ intervalUs, phy: '1m', txPowerDbm: 0, data });
      const sets = [
        { connectable: true, scannable: true },
        { legacy: false, connectable: true },
        { legacy: false, scannable: true, scanResponse: data },
        { legacy: false, train, data },
      ];
      for (const set of sets) field.advertise(sender, { intervalUs, ...set });
      tamper(field, ({ pdu }) => (random.chance(0.4) ? mutated(random, pdu) : pdu));
      const { reports } = field.scan(listener, { active: true });
      const target = { peer: sender.address, resolvesToPeer: () => true };
      for (let step = 0; step < 4; step++) {
        listener.synchronize({ ...target, sid: 0, skip: 0, timeoutUs: 200 * MS }, field.recorder().listener);
        field.run(250);
        field.connect(listener, sender.address, target);
      }
      heard += reports.length;
    }
    expect(heard).toBeGreaterThan(1000);
  });
});
