/**
 * The medium that simulated radios share. A packet is handed over at or before its start, and lands at its
 * end: each port that is tuned to it then receives it, unless noise, a collision or a rule spoils it there.
 */
import type { Scheduler } from '../clock.ts';
import type { Cte } from '../cte.ts';
import type { Phy } from '../phy.ts';
import type { Random } from '../random.ts';
import { Circuit } from './circuit.ts';
import { collides, Contention } from './collisions.ts';
import type { Packet } from './packet.ts';
import type { Port } from './port.ts';
import { packetErrorRate, type Position } from './propagation.ts';
import type { Transceiver } from './transceiver.ts';

export type { Position };

export interface Station {
  readonly name: string;
  readonly position: Position;
}

export type AuxiliaryPdu = 'AUX_ADV_IND' | 'AUX_CHAIN_IND' | 'AUX_SYNC_IND' | 'AUX_SCAN_RSP';

export interface Transmission {
  readonly sender: Station;
  /** On a link, the role of the sender. */
  readonly kind: 'advertising' | 'central' | 'peripheral' | 'test';
  readonly startUs: number;
  readonly endUs: number;
  /** The link layer's index, 0 to 39. */
  readonly channel: number;
  readonly phy: Phy;
  readonly accessAddress: number;
  /** Header and payload, as sent. */
  readonly pdu: Buffer;
  /** The PDU as it would be without encryption, and so without a MIC. */
  readonly clearPdu: Buffer;
  readonly txPowerDbm: number;
  readonly cte: Cte | undefined;
  /** Which of the four PDUs it is that look alike on a secondary channel. */
  readonly auxiliary: AuxiliaryPdu | undefined;
  /** The packet that this one replies to, if only that one's sender is listening for it. */
  readonly answers: Transmission | undefined;
}

type Rule = (transmission: Transmission, receiver: Station) => boolean;

interface Monitor {
  readonly listener: (transmission: Transmission) => void;
  readonly follows: (sender: Station) => boolean;
}

export class Air {
  readonly clock: Scheduler;
  readonly #random: Random;
  readonly #circuits = new Map<number, Circuit>();
  readonly #contention = new Contention();
  #rules: readonly Rule[] = [];
  #monitors: readonly Monitor[] = [];

  constructor(clock: Scheduler, random: Random) {
    this.clock = clock;
    this.#random = random;
  }

  /** Loses each reception for which `rule` is true, until the returned function is called. */
  interfere(rule: Rule): () => void {
    for (const circuit of this.#circuits.values()) circuit.wake();
    const entry: Rule = (transmission, receiver) => rule(transmission, receiver);
    this.#rules = [...this.#rules, entry];
    return () => {
      this.#rules = this.#rules.filter((other) => other !== entry);
    };
  }

  /**
   * Shows `listener` each packet as it ends, but for the empty ones of a sleeping link. Changes nothing. Packets
   * for which nobody is listening take work to make, so `follows` can say whose are wanted.
   */
  monitor(listener: Monitor['listener'], follows: Monitor['follows'] = () => true): () => void {
    const entry = { listener, follows };
    this.#monitors = [...this.#monitors, entry];
    for (const circuit of this.#circuits.values()) {
      for (const port of circuit.ports) port.sleeper?.narrate?.();
    }
    return () => {
      this.#monitors = this.#monitors.filter((other) => other !== entry);
    };
  }

  // The rest is for the simulated radio.

  isFollowed(sender: Station): boolean {
    return this.#monitors.some(({ follows }) => follows(sender));
  }

  get interfered(): boolean {
    return this.#rules.length > 0;
  }

  /** The noise at one station, which no other station's receptions shift. */
  noiseAt(name: string): Random {
    return this.#random.fork(name);
  }

  join(port: Port): Circuit {
    const circuit = this.#circuits.get(port.accessAddress) ?? new Circuit();
    this.#circuits.set(port.accessAddress, circuit);
    circuit.ports.add(port);
    return circuit;
  }

  leave(port: Port): void {
    port.circuit.remove(port);
    if (port.circuit.ports.size === 0) this.#circuits.delete(port.accessAddress);
  }

  send(packet: Packet): void {
    const contends = !packet.port.onLink;
    if (contends) this.#contention.add(packet);
    this.#atEnd(packet, () => {
      if (contends) this.#contention.remove(packet);
      if (packet.port.live) this.#land(packet);
      packet.overlaps = undefined;
    });
  }

  /** Sends a packet if it can matter to a listener, and otherwise only counts it. */
  offer(packet: Packet): void {
    const { circuit, radio } = packet.port;
    if (circuit.mayMeet(packet)) {
      this.send(packet);
    } else {
      radio.counters.transmitted++;
      if (this.isFollowed(radio)) this.narrate(packet);
    }
  }

  /** Shows the monitors a packet for which nobody is listening. */
  narrate(packet: Packet): void {
    this.#atEnd(packet, () => {
      if (packet.port.live) this.#show(packet);
    });
  }

  #atEnd(packet: Packet, action: () => void): void {
    this.clock.timer(action).at(packet.endUs);
  }

  #show(packet: Packet): void {
    for (const { listener } of this.#monitors) listener(packet);
  }

  #land(packet: Packet): void {
    const { port: origin, answers } = packet;
    origin.radio.counters.transmitted++;
    this.#show(packet);
    if (answers) {
      if (!answers.onReply || !answers.port.live) return;
      const rssiDbm = this.#reach(packet, answers.port.radio);
      if (rssiDbm !== undefined) answers.onReply(packet, rssiDbm, answers);
      return;
    }
    for (const { port, receiver } of origin.circuit.listeners) {
      if (port.radio === origin.radio || !port.live || !receiver.tunedTo(packet)) continue;
      const rssiDbm = this.#reach(packet, port.radio);
      if (rssiDbm !== undefined) receiver.receive(packet, rssiDbm);
    }
  }

  /** The RSSI at which a radio receives the packet, if it does. */
  #reach(packet: Packet, radio: Transceiver): number | undefined {
    const strengthDbm = packet.strengthDbmAt(radio);
    const errorRate = packetErrorRate(packet.phy, strengthDbm, packet.pdu.length);
    if (errorRate === 1) return undefined;
    const spoiled =
      (errorRate > 0 && radio.noise.chance(errorRate)) ||
      collides(packet, strengthDbm, radio) ||
      (this.interfered && this.#rules.some((rule) => rule(packet, radio)));
    if (spoiled) {
      radio.counters.crcErrors++;
      return undefined;
    }
    radio.counters.received++;
    if (packet.overlaps) radio.survivor = packet;
    return Math.floor(strengthDbm);
  }
}
