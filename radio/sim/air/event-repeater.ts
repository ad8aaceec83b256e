/**
 * Repeats an event: of advertising, of a periodic train, of a transmitter test, or a scan window.
 *
 * Awake, it sends each event's packets on a timer. It falls asleep when nobody in range listens on its access
 * address, and counts the events that it passed when it is woken. Their times are the same either way. A monitor
 * does not wake it, since that could reorder a run; a second timer then shows it the packets of the sleep.
 */
import type { Timer } from '../../base/clock.ts';
import type { RadioTask } from '../../radio.ts';
import type { PortGroup, Packet, Sleeper } from './packet.ts';
import type { Port } from './port.ts';

/** Random delays that repeat in a long cycle, so that a sleep of any length is quick to work out. */
export interface Delays {
  readonly cycleEvents: number;
  nextUs(): number;
  /** The sum of one cycle. It leaves the next delay as it was. */
  cycleUs(): number;
}

interface EventPlan {
  /** Absent for a test, which does not ask Wi-Fi for the medium. */
  readonly task: RadioTask | undefined;
  readonly intervalUs: number;
  /** One comes before each event. Without them events keep strictly to the interval. */
  readonly delays?: Delays | undefined;
  /** After this many events, `reached` is told when the last one will end. */
  readonly limit?: { readonly events: number; reached(endUs: number): void };
  /** The packets of an event, in order of time. It has no side effects. */
  packets(startUs: number, eventCounter: number): Packet[];
}

type Watcher = (eventCounter: number, sent: boolean) => void;

export class EventRepeater implements Sleeper {
  readonly #port: Port;
  readonly #plan: EventPlan;
  readonly #timer: Timer;
  readonly #monitorTimer: Timer;
  #nextUs: number;
  #eventCounter = 0;
  #eventsSent = 0;
  #asleep = false;
  #packetsPerEvent = 0;
  /** The interval, or the length of an event that outlasts it. */
  #periodUs = 0;
  /** The listeners among whom one was last found in range, unless something has woken it since. */
  #heardAmong: PortGroup['listeners'] | undefined;
  #watcher: Watcher | undefined;

  constructor(port: Port, plan: EventPlan, startUs = port.clock.nowUs) {
    this.#port = port;
    this.#plan = plan;
    this.#timer = port.clock.timer(() => this.#runEvent());
    this.#monitorTimer = port.clock.timer(() => this.#showEvent());
    this.#nextUs = startUs + (plan.delays?.nextUs() ?? 0);
    this.#timer.at(this.#nextUs);
    this.measure();
    port.sleeper = this;
  }

  /** When the next event begins. Like `eventsSent`, it is up to date after `wake`. */
  get nextUs(): number {
    return this.#nextUs;
  }

  get eventsSent(): number {
    return this.#eventsSent;
  }

  /** Takes note of a change in the plan's packets. */
  measure(): void {
    this.wake();
    const packets = this.#plan.packets(this.#nextUs, this.#eventCounter);
    const lengthUs = (packets.at(-1)?.endUs ?? this.#nextUs) - this.#nextUs;
    this.#packetsPerEvent = packets.length;
    this.#periodUs = Math.max(this.#plan.intervalUs, lengthUs);
  }

  /** It stays awake while it has a watcher. */
  watch(watcher: Watcher | undefined): void {
    this.#watcher = watcher;
    this.wake();
  }

  wake(): void {
    this.#heardAmong = undefined;
    if (!this.#asleep) return;
    this.#catchUp();
    this.#asleep = false;
    this.#monitorTimer.cancel();
    this.#timer.at(this.#nextUs);
  }

  showToMonitors(): void {
    const { radio } = this.#port;
    if (!this.#asleep || this.#packetsPerEvent === 0 || !radio.air.isFollowed(radio)) return;
    this.#catchUp();
    // An event has passed only once its instant is over.
    this.#monitorTimer.at(this.#nextUs + 1);
  }

  #showEvent(): void {
    const { air } = this.#port.radio;
    for (const packet of this.#plan.packets(this.#nextUs, this.#eventCounter)) air.showToMonitors(packet);
    this.showToMonitors();
  }

  #maySleep(): boolean {
    const { task, limit } = this.#plan;
    return !this.#isHeard() && !limit && !this.#watcher && !(task && this.#port.radio.isContested(task));
  }

  #isHeard(): boolean {
    const { group } = this.#port;
    if (this.#heardAmong === group.listeners) return true;
    const heard = this.#packetsPerEvent > 0 && group.reaches(this.#port);
    if (heard) this.#heardAmong = group.listeners;
    return heard;
  }

  #runEvent(): void {
    if (this.#maySleep()) {
      this.#asleep = true;
      this.showToMonitors();
      return;
    }
    const port = this.#port;
    const { task, limit } = this.#plan;
    const sent = task ? port.radio.claim(task, this.#packetsPerEvent > 0) : port.live;
    if (sent) {
      const packets = this.#plan.packets(this.#nextUs, this.#eventCounter);
      for (const packet of packets) port.radio.air.offer(packet);
      if (++this.#eventsSent === limit?.events) {
        limit.reached(packets.at(-1)?.endUs ?? this.#nextUs);
        return;
      }
    }
    this.#eventCounter++;
    this.#nextUs += this.#periodUs + (this.#plan.delays?.nextUs() ?? 0);
    this.#timer.at(this.#nextUs);
    this.#watcher?.(this.#eventCounter - 1, sent);
  }

  /** Moves on to the first event that is not in the past, and returns how many it passed. */
  #skipToNow(): number {
    const { delays } = this.#plan;
    const { nowUs } = this.#port.clock;
    if (!delays) {
      const events = Math.max(0, Math.ceil((nowUs - this.#nextUs) / this.#periodUs));
      this.#nextUs += events * this.#periodUs;
      return events;
    }
    let events = 0;
    const periodsUs = delays.cycleEvents * this.#periodUs;
    if (nowUs - this.#nextUs > periodsUs) {
      const cycleUs = periodsUs + delays.cycleUs();
      const cycles = Math.floor((nowUs - this.#nextUs) / cycleUs);
      this.#nextUs += cycles * cycleUs;
      events = cycles * delays.cycleEvents;
    }
    for (; this.#nextUs < nowUs; events++) this.#nextUs += this.#periodUs + delays.nextUs();
    return events;
  }

  #catchUp(): void {
    const events = this.#skipToNow();
    this.#eventCounter += events;
    if (!this.#port.live) return;
    this.#eventsSent += events;
    this.#port.radio.account(this.#plan.task, events, events * this.#packetsPerEvent, 0);
  }
}
