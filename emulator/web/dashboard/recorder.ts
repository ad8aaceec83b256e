/** Keeps each node's history, but only while some browser is attached. Until then it listens to nothing. */
import { pduType, PduType } from '../../../radio/sim/advertising/pdu.ts';
import type { Transmission } from '../../../radio/sim/air/transmission.ts';
import type { Observation } from '../../world/core/observations.ts';
import type { World } from '../../world/world.ts';
import { History, type Passage, type Routine } from './history.ts';
import { linkEndsOf, type LinkEnds } from './scene.ts';

/** A page opens a new feed for each change of node, and must find the history still there. */
const LINGER_MS = 3000;
/**
 * Advertising that nobody hears is simulated only for its watchers. They get this many packets for each frame
 * that they take, so that they cannot hold up a world that is running far ahead of them.
 */
const ROUTINE_PACKETS_PER_FRAME = 1000;

export class Recorder {
  readonly #world: World;
  readonly #histories = new Map<string, History>();
  /** The node of each browser. Advertising is recorded for these alone, which keeps a crowd cheap. */
  readonly #followed: string[] = [];
  #linkEnds = new Map<number, LinkEnds>();
  #stopListening: (() => void)[] = [];
  #linger: NodeJS.Timeout | undefined;
  #allowance = ROUTINE_PACKETS_PER_FRAME;

  constructor(world: World) {
    this.#world = world;
  }

  /** Records until the returned function is called. */
  follow(name: string): () => void {
    clearTimeout(this.#linger);
    this.#followed.push(name);
    this.#world.pacer.enter(() => this.#listen());
    return () => {
      this.#followed.splice(this.#followed.indexOf(name), 1);
      if (this.#followed.length === 0) this.#linger = setTimeout(() => this.#forget(), LINGER_MS).unref();
    };
  }

  /** A node's history, for a frame. */
  read(name: string): History {
    const wasSpent = this.#allowance <= 0;
    this.#allowance = ROUTINE_PACKETS_PER_FRAME;
    if (wasSpent) this.#listen();
    return this.#historyOf(name);
  }

  #historyOf(name: string): History {
    let history = this.#histories.get(name);
    if (!history) this.#histories.set(name, (history = new History()));
    return history;
  }

  /** Starts afresh, because the air asks whom a monitor follows when the monitor arrives. */
  #listen(): void {
    const { observations, air } = this.#world;
    for (const stop of this.#stopListening) stop();
    this.#stopListening = [
      observations.subscribe((observation) => this.#observed(observation)),
      air.monitor(
        (packet) => this.#heard(packet),
        ({ name }) => this.#allowance > 0 && this.#followed.includes(name),
      ),
    ];
  }

  #forget(): void {
    for (const stop of this.#stopListening.splice(0)) stop();
    this.#histories.clear();
    this.#linkEnds.clear();
  }

  #observed(observation: Observation): void {
    if (observation.kind === 'input') return;
    const source =
      observation.kind === 'event' &&
      this.#world.dialectOf(observation.node).roles.scanReports.has(observation.name) &&
      observation.params.address;
    const routine = typeof source === 'string' ? { kind: 'scan report', source } : undefined;
    this.#historyOf(observation.node).add(observation, routine);
  }

  #heard(packet: Transmission): void {
    const { kind, sender, answers, pdu } = packet;
    if (kind === 'central' || kind === 'peripheral') {
      const isEmpty = pdu[1] === 0;
      if (!isEmpty) this.#pass(packet, this.#otherEnd(packet, kind));
    } else if (answers && pduType(pdu) === PduType.connectInd) {
      this.#add(sender.name, 'received', answers, answers.sender.name);
      this.#pass(packet, answers.sender.name);
    } else {
      this.#addRoutine(sender.name, 'sent', packet, answers?.sender.name);
      if (answers) this.#addRoutine(answers.sender.name, 'received', packet, sender.name);
    }
  }

  #otherEnd({ accessAddress, sender }: Transmission, role: keyof LinkEnds): string | undefined {
    if (this.#linkEnds.get(accessAddress)?.[role]?.radio.name !== sender.name)
      this.#linkEnds = linkEndsOf(this.#world);
    return this.#linkEnds.get(accessAddress)?.[role === 'central' ? 'peripheral' : 'central']?.radio.name;
  }

  #pass(packet: Transmission, addressee: string | undefined): void {
    this.#add(packet.sender.name, 'sent', packet, addressee);
    if (addressee !== undefined) this.#add(addressee, 'received', packet, packet.sender.name);
  }

  #addRoutine(node: string, kind: Passage['kind'], packet: Transmission, peer: string | undefined): void {
    if (!this.#followed.includes(node)) return;
    this.#allowance--;
    const type = packet.auxiliary ?? pduType(packet.pdu) ?? '';
    this.#add(node, kind, packet, peer, { kind: `${kind} ${type}`, source: peer ?? '' });
  }

  #add(node: string, kind: Passage['kind'], packet: Transmission, peer?: string, routine?: Routine): void {
    this.#historyOf(node).add({ kind, timeUs: packet.endUs, packet, peer }, routine);
  }
}
