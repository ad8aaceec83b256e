/**
 * The medium that simulated radios share. A packet is handed over at or before its start, and is delivered at its
 * end: each port that is tuned to it then receives it, unless noise, a collision or a rule spoils it there.
 */
import type { Scheduler } from '../../base/clock.ts';
import type { Random } from '../../base/random.ts';
import { collides, Contention } from './collisions.ts';
import { PortGroup, type AirPort, type AirRadio, type Packet, type Receiver } from './packet.ts';
import { packetErrorRate } from './propagation.ts';
import type { Station, Transmission } from './transmission.ts';

type Rule = (transmission: Transmission, receiver: Station) => boolean;

/** `request` is the name of an LL control PDU, such as `LL_PHY_REQ`. */
type ControlRule = (request: string, receiver: Station) => boolean;

interface Monitor {
  readonly listener: (transmission: Transmission) => void;
  readonly follows: (sender: Station) => boolean;
}

export class Air {
  readonly clock: Scheduler;
  readonly #random: Random;
  readonly #groups = new Map<number, PortGroup>();
  readonly #contention = new Contention();
  #rules: readonly Rule[] = [];
  readonly #controlRules = new Set<ControlRule>();
  #monitors: readonly Monitor[] = [];

  constructor(clock: Scheduler, random: Random) {
    this.clock = clock;
    this.#random = random;
  }

  /** Loses each reception for which `rule` is true, until the returned function is called. */
  interfere(rule: Rule): () => void {
    for (const group of this.#groups.values()) group.wake();
    const entry: Rule = (transmission, receiver) => rule(transmission, receiver);
    this.#rules = [...this.#rules, entry];
    return () => {
      this.#rules = this.#rules.filter((other) => other !== entry);
    };
  }

  /** Makes link layers acknowledge, and then ignore, each control PDU for which `rule` is true, until the returned function is called. */
  ignoreControls(rule: ControlRule): () => void {
    this.#controlRules.add(rule);
    return () => this.#controlRules.delete(rule);
  }

  /**
   * Shows `listener` each packet as it ends, but for the empty ones of a sleeping link. Changes nothing. Packets
   * for which nobody is listening take work to make, so `follows` can say whose are wanted.
   */
  monitor(listener: Monitor['listener'], follows: Monitor['follows'] = () => true): () => void {
    const entry = { listener, follows };
    this.#monitors = [...this.#monitors, entry];
    for (const group of this.#groups.values()) {
      for (const port of group.ports) port.sleeper?.showToMonitors?.();
    }
    return () => {
      this.#monitors = this.#monitors.filter((other) => other !== entry);
    };
  }

  // The rest is for the simulated radio.

  isFollowed(sender: Station): boolean {
    return this.#monitors.some(({ follows }) => follows(sender));
  }

  ignores(request: string, receiver: Station): boolean {
    for (const rule of this.#controlRules) if (rule(request, receiver)) return true;
    return false;
  }

  get interfered(): boolean {
    return this.#rules.length > 0;
  }

  /** The noise at one station, which no other station's receptions shift. */
  noiseAt(name: string): Random {
    return this.#random.fork(name);
  }

  join(port: AirPort): PortGroup {
    const group = this.#groups.get(port.accessAddress) ?? new PortGroup();
    this.#groups.set(port.accessAddress, group);
    group.ports.add(port);
    return group;
  }

  leave(port: AirPort): void {
    port.group.remove(port);
    if (port.group.ports.size === 0) this.#groups.delete(port.accessAddress);
  }

  send(packet: Packet): void {
    const contends = !packet.port.onLink;
    if (contends) this.#contention.add(packet);
    this.#atEnd(packet, () => {
      if (contends) this.#contention.remove(packet);
      if (packet.port.live) this.#deliver(packet);
      packet.overlaps = undefined;
    });
  }

  /** Sends a packet if it can matter to a listener, and otherwise only counts it. */
  offer(packet: Packet): void {
    const { group, radio } = packet.port;
    if (group.mayMeet(packet)) {
      this.send(packet);
    } else {
      radio.counters.transmitted++;
      if (this.isFollowed(radio)) this.showToMonitors(packet);
    }
  }

  /** Shows the monitors a packet for which nobody is listening. */
  showToMonitors(packet: Packet): void {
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

  #deliver(packet: Packet): void {
    const { port: origin, answers } = packet;
    origin.radio.counters.transmitted++;
    this.#show(packet);
    if (answers) {
      if (!answers.onReply || !answers.port.live) return;
      const rssiDbm = this.#reach(packet, answers.port.radio);
      if (rssiDbm !== undefined) answers.onReply(packet, rssiDbm, answers);
      return;
    }
    for (const { port, receiver } of origin.group.listeners) {
      if (port.radio === origin.radio || !port.live || !receiver.tunedTo(packet)) continue;
      const rssiDbm = this.#reach(packet, port.radio, receiver);
      if (rssiDbm !== undefined) receiver.receive(packet, rssiDbm);
    }
  }

  /** The RSSI at which a radio receives the packet, if it does. */
  #reach(packet: Packet, radio: AirRadio, receiver?: Receiver): number | undefined {
    const strengthDbm = packet.strengthDbmAt(radio);
    const errorRate = packetErrorRate(packet.phy, strengthDbm, packet.pdu.length);
    if (errorRate === 1) return undefined;
    const spoiled =
      (errorRate > 0 && radio.noise.chance(errorRate)) ||
      collides(packet, strengthDbm, radio) ||
      (this.interfered && this.#rules.some((rule) => rule(packet, radio)));
    if (spoiled) {
      radio.counters.crcErrors++;
      receiver?.corrupted?.();
      return undefined;
    }
    radio.counters.received++;
    packet.received = true;
    if (packet.overlaps) radio.captured = packet;
    return Math.floor(strengthDbm);
  }
}
