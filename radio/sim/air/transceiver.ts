import { sameAddress, type Address } from '../../address.ts';
import type { Random } from '../../base/random.ts';
import { ALL_DATA_CHANNELS } from '../../channel-map.ts';
import type { CoexCounters, PacketCounters, RadioSettings, RadioTask } from '../../radio.ts';
import type { Air } from './air.ts';
import type { AirPort, AirRadio, Packet } from './packet.ts';
import type { Position } from './propagation.ts';

type Tally<Counters> = { -readonly [Name in keyof Counters]: number };
type CoexTally = Tally<CoexCounters['low']>;

interface OpenPort extends AirPort {
  readonly listening: boolean;
  readonly peer: Address | undefined;
  wake(): void;
  close(): void;
}

const DEFAULT_SETTINGS: RadioSettings = {
  txPowerDbm: 8,
  halted: false,
  acceptsData: true,
  dataChannelMap: ALL_DATA_CHANNELS,
  featureExchangeAsCentral: true,
  featureExchangeAsPeripheral: true,
  coex: undefined,
};

const alwaysGrant = (): boolean => true;

function noPackets(): Tally<PacketCounters> {
  return { transmitted: 0, received: 0, crcErrors: 0, failures: 0 };
}

function noRequests(): Record<keyof CoexCounters, CoexTally> {
  return { low: { requested: 0, denied: 0, aborted: 0 }, high: { requested: 0, denied: 0, aborted: 0 } };
}

/** What the activities of one radio share: its place, settings and counters, and arbitration with Wi-Fi. */
export class Transceiver implements AirRadio {
  readonly air: Air;
  readonly name: string;
  readonly random: Random;
  readonly noise: Random;
  readonly ports = new Set<OpenPort>();
  counters = noPackets();

  captured: Packet | undefined;
  // Sleepers rely on these three: `wake` comes before any change.
  position: Position;
  settings = DEFAULT_SETTINGS;
  grantCoex = alwaysGrant;
  #coex = noRequests();

  constructor(air: Air, name: string, position: Position, random: Random) {
    this.air = air;
    this.name = name;
    this.position = position;
    this.random = random;
    this.noise = air.noiseAt(name);
  }

  /** Two devices have one link at most (Core Vol 6, Part B, 4.5). */
  isLinkedTo(address: Address): boolean {
    for (const { peer } of this.ports) if (peer && sameAddress(peer, address)) return true;
    return false;
  }

  /** Asks for the medium for one event of a task. False if the event must not take place. */
  claim(task: RadioTask, transmits = true): boolean {
    if (this.settings.halted) return false;
    const tally = this.#coexTally(task);
    if (!tally) return true;
    tally.requested++;
    if (this.grantCoex()) return true;
    tally.denied++;
    if (!transmits || !this.settings.coex?.abortWhenDenied) return true;
    tally.aborted++;
    this.counters.failures++;
    return false;
  }

  /** Whether a claim might be denied, so that each must be made at its own time. */
  isContested(task: RadioTask): boolean {
    return this.grantCoex !== alwaysGrant && this.#coexTally(task) !== undefined;
  }

  /** Counts the events that passed while their task slept. */
  account(task: RadioTask | undefined, events: number, transmitted: number, received: number): void {
    const tally = task && this.#coexTally(task);
    if (tally) tally.requested += events;
    this.counters.transmitted += transmitted;
    this.counters.received += received;
  }

  packetCounters(reset: boolean): PacketCounters {
    this.wake();
    const counters = { ...this.counters };
    if (reset) this.counters = noPackets();
    return counters;
  }

  coexCounters(reset: boolean): CoexCounters {
    this.wake();
    const counters = { low: { ...this.#coex.low }, high: { ...this.#coex.high } };
    if (reset) this.#coex = noRequests();
    return counters;
  }

  wake(): void {
    for (const port of this.ports) port.wake();
  }

  moveTo(position: Position): void {
    for (const port of this.ports) {
      // A listener may come within range of senders that sleep.
      if (port.listening) port.group.wake();
      else port.wake();
    }
    this.position = position;
  }

  reset(): void {
    for (const port of this.ports) port.close();
    this.settings = DEFAULT_SETTINGS;
    this.counters = noPackets();
    this.#coex = noRequests();
  }

  #coexTally(task: RadioTask): CoexTally | undefined {
    const priority = this.settings.coex?.requests[task] ?? 'none';
    return priority === 'none' ? undefined : this.#coex[priority];
  }
}
