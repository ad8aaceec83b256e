/**
 * The lockstep clock. Hosts and world take turns, one thing at a time: whenever all hosts are idle, either their bytes
 * enter the world, or one thread is woken, or time moves on to the next thing that a host would notice.
 */
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { quoted } from '../../../gatt-db/input/input-error.ts';
import { MS, SECOND } from '../../../radio/base/clock.ts';
import { durationUs } from '../../config/duration.ts';
import { loadLibc, type Libc } from '../../io/ports/libc.ts';
import type { Session } from '../../io/session.ts';
import type { Line } from '../../world/core/line.ts';
import type { World } from '../../world/world.ts';
import { GRACE_MS, type Program } from '../programs/program.ts';
import type { Hang, TimeKeeper } from '../programs/time-keeper.ts';
import { Gate } from './gate.ts';
import { IdleDetector } from './idle.ts';
import { preloadLibrary } from './library.ts';
import { ReachCheck } from './reach.ts';
import { FIRST_OF_ALL, SharedPage, WAKE_SIGNAL, type Wait } from './shared-page.ts';
import { SpeedCap } from './speed-cap.ts';
import { SPIN_LIMITS, Spinners } from './spinners.ts';
import { HostThreads } from './threads.ts';
import { LockstepUnavailable } from './unavailable.ts';

const DEFAULT_DATE = '2026-01-01T00:00:00Z';
/**
 * Where a world sets no `timeLimit`, a run is taken for endless once it has passed both of these. A long sleep is one
 * step, and so is no cause to end it.
 */
const ENDLESS = { timeUs: 2 * 3600 * SECOND, steps: 50_000 };
/** Likewise, hosts that only poll their ports while nothing is due in the world are taken for idle after this. */
const FUTILE_POLLING_US = 600 * SECOND;
/** The world alone gets through this many instants in a step. */
const INSTANTS_PER_STEP = 32;
/** How long the main program's last bytes may take to have their effect. */
const DRAIN_US = 2 * SECOND;
/** On the wall clock: how long all may be idle with nothing due, in case something outside is about to wake a host. */
const DEADLOCK_MS = { inRun: 2000, inTrial: 100 };
/** How often to look at the hosts while time stands still or is held to a speed. */
const REST_MS = 4;
/** After so long on the wall clock, a busy host is checked for a way round the library; after the second, reported. */
const BUSY_MS = { check: 500, notice: 10_000 };

type Notify = (notice: string) => void;

/** One stretch of a run. */
interface Stretch {
  readonly isOver: () => boolean;
  readonly limitUs: () => number;
  readonly deadlockMs: number;
  readonly timeout: AbortSignal;
}

export class Lockstep implements TimeKeeper {
  readonly variables: Readonly<Record<string, string>>;
  readonly #world: World;
  readonly #notify: Notify | undefined;
  readonly #page: SharedPage;
  readonly #gates: Gate[] = [];
  readonly #programs: Program[] = [];
  readonly #threads = new HostThreads(this.#programs);
  readonly #idle: IdleDetector;
  readonly #reach: ReachCheck;
  readonly #spinners = new Spinners();
  readonly #speedCap = new SpeedCap();
  #steps = 0;
  /** Since when there has been nothing to look forward to. */
  #nothingDueSinceUs = Infinity;
  #wokeSpinner = false;
  #hadOutput = false;
  #hasNotified = false;

  private constructor(world: World, folder: string, library: string, libc: Libc, notify: Notify | undefined) {
    const path = join(folder, 'clock');
    const { LD_PRELOAD, ASAN_OPTIONS } = process.env;
    this.#world = world;
    this.#notify = notify;
    this.#page = new SharedPage(path, Date.parse(world.spec.date ?? DEFAULT_DATE) * MS, SPIN_LIMITS);
    this.#idle = new IdleDetector(this.#threads, this.#gates, this.#programs, libc);
    this.#reach = new ReachCheck(library, this.#programs);
    this.variables = {
      VGECKO_LOCKSTEP: path,
      LD_PRELOAD: [library, LD_PRELOAD].filter(Boolean).join(':'),
      // AddressSanitizer would refuse to come second, and io_uring keeps its timeouts out of our sight.
      ASAN_OPTIONS: ['verify_asan_link_order=0', ASAN_OPTIONS].filter(Boolean).join(':'),
      UV_USE_IO_URING: '0',
    };
    world.pacer.drive(() => {
      this.#page.setTime(world.clock.nowUs);
      this.#hadOutput = true;
    });
  }

  /** Must be made before the world's session opens. Nobody watches a run that has no `notify`, nor can wake it. */
  static async create(world: World, folder: string, notify: Notify | undefined): Promise<Lockstep> {
    const library = await preloadLibrary();
    const libc = await loadLibc().catch(() => {
      throw new LockstepUnavailable('it needs the koffi package, which did not load');
    });
    return new Lockstep(world, folder, library, libc, notify);
  }

  readonly gate = (_name: string, line: Line): Line => {
    const gate = new Gate(line, () => this.#spinners.noteTransfer(this.#nowUs));
    this.#gates.push(gate);
    return gate;
  };

  begin(session: Session, programs: readonly Program[]): void {
    this.#programs.push(...programs);
    this.#idle.session = session;
    for (const { line } of session.world.devices)
      line.on('plugged', () => this.#spinners.noteTransfer(this.#nowUs));
  }

  runUntil(isOver: () => boolean, timeout: AbortSignal): Promise<Hang | undefined> {
    const { timeLimit } = this.#world.spec;
    const limitUs = timeLimit === undefined ? undefined : durationUs(timeLimit);
    return this.#run({
      isOver,
      timeout,
      limitUs: () => limitUs ?? (this.#steps > ENDLESS.steps ? ENDLESS.timeUs : Infinity),
      deadlockMs: this.#notify ? DEADLOCK_MS.inRun : DEADLOCK_MS.inTrial,
    });
  }

  async drain(isDone: () => boolean): Promise<void> {
    const isDrained = (): boolean =>
      this.#gates.every(({ isEmpty }) => isEmpty) &&
      this.#world.devices.every(({ uart }) => !uart.receiver.carrying);
    await this.#runBriefly(DRAIN_US, () => isDrained() && isDone());
  }

  /** The clock goes on meanwhile, since a host may sleep or talk to its device as it cleans up. */
  async stopPrograms(): Promise<void> {
    for (const program of this.#programs) program.terminate();
    await this.#runBriefly(GRACE_MS * MS, () => this.#threads.count === 0);
    for (const program of this.#programs) program.signal('SIGKILL');
    await Promise.all(this.#programs.map((program) => program.ended()));
  }

  close(): void {
    this.#threads.close();
    this.#page.close();
  }

  get #nowUs(): number {
    return this.#world.clock.nowUs;
  }

  async #runBriefly(lengthUs: number, isOver: () => boolean): Promise<void> {
    const endUs = this.#nowUs + lengthUs;
    const timeout = AbortSignal.timeout(BUSY_MS.notice);
    await this.#run({ isOver, limitUs: () => endUs, deadlockMs: 0, timeout });
  }

  async #run(stretch: Stretch): Promise<Hang | undefined> {
    const { isOver, limitUs, deadlockMs, timeout } = stretch;
    let stuckSinceMs: number | undefined;
    while (!timeout.aborted && (await this.#idle.wait((waitedMs) => this.#keepWaiting(waitedMs, stretch)))) {
      this.#reach.check(this.#threads.all, true);
      if (isOver()) return undefined;
      const hostsRan = this.#idle.takeActivity();
      const waits = this.#readWaits(hostsRan);
      if (hostsRan) stuckSinceMs = undefined;
      if (this.#serveInstant(waits)) continue;

      const dueUs = this.#nextDueUs(waits);
      const isStuck = this.#isStuck(waits, dueUs);
      if (isStuck && this.#spinners.giveLastChance()) continue;
      if (isStuck && this.#world.spec.speed === undefined) {
        if (performance.now() - (stuckSinceMs ??= performance.now()) >= deadlockMs) return 'deadlock';
        await sleep(REST_MS);
      } else if (this.#nowUs >= limitUs()) {
        return 'time-limit';
      } else if (!this.#advance(dueUs, limitUs(), isOver)) {
        await sleep(REST_MS);
      } else if (!this.#hadOutput && !isOver()) {
        // Nothing has reached the hosts, so they need no second look.
        this.#serveInstant(waits);
      }
    }
    return timeout.aborted ? 'timeout' : undefined;
  }

  #keepWaiting(waitedMs: number, { isOver, timeout }: Stretch): boolean {
    // What the main program has left behind may never be idle.
    if (waitedMs > BUSY_MS.notice && isOver()) return false;
    if (waitedMs > BUSY_MS.check) {
      this.#threads.discover();
      this.#reach.check(this.#threads.all, false);
    }
    const busy = waitedMs > BUSY_MS.notice && !this.#hasNotified && this.#threads.busyThread();
    if (busy) {
      this.#hasNotified = true;
      this.#notify?.(
        `time stands still while ${quoted(busy.name)} computes; if it spins with no call to libc, use --clock real`,
      );
    }
    return !timeout.aborted;
  }

  /** In the order to wake them in. */
  #readWaits(hostsRan: boolean): Wait[] {
    const [page, threads, spinners] = [this.#page, this.#threads, this.#spinners];
    const rankOf = ({ tid }: Wait): number => threads.get(tid)?.rank ?? 0;
    const { transfers } = page;
    const waits = page
      .read((tid) => threads.get(tid) !== undefined)
      .filter(({ tid }) => !threads.get(tid)?.isStopped)
      .sort((a, b) => rankOf(a) - rankOf(b));
    spinners.update(waits, this.#nowUs);
    if (page.transfers !== transfers) spinners.noteTransfer(this.#nowUs);
    else if (hostsRan && !this.#wokeSpinner) spinners.noteActivity();
    this.#wokeSpinner = false;
    return waits;
  }

  /** Does one thing that is left to do at the present time. False if there is none. */
  #serveInstant(waits: readonly Wait[]): boolean {
    const nowUs = this.#nowUs;
    // The control API may have moved the clock.
    this.#page.setTime(nowUs);
    const opener = waits.find(({ deadlineUs }) => deadlineUs === FIRST_OF_ALL);
    if (!opener && this.#gates.some((gate) => gate.release(nowUs))) return true;
    const due = opener ?? waits.find(({ isParked, deadlineUs }) => !isParked && deadlineUs <= nowUs);
    const wait = due ?? this.#spinners.next(nowUs);
    if (!wait) return false;
    this.#wokeSpinner = !due;
    this.#page.setWakeBudget(this.#spinners.budget);
    this.#threads.signal(wait.tid, WAKE_SIGNAL);
    return true;
  }

  /** When a host next needs attention, unless the world sends it something first. */
  #nextDueUs(waits: readonly Wait[]): number {
    let dueUs = this.#spinners.nextStepUs(this.#nowUs);
    for (const { isParked, deadlineUs } of waits) if (!isParked) dueUs = Math.min(dueUs, deadlineUs);
    for (const { nextUs } of this.#gates) dueUs = Math.min(dueUs, nextUs);
    return dueUs;
  }

  #isStuck(waits: readonly Wait[], dueUs: number): boolean {
    const { nowUs, nextUs } = this.#world.clock;
    if (nextUs < Infinity || waits.some(({ keepsTime }) => keepsTime)) this.#nothingDueSinceUs = Infinity;
    else this.#nothingDueSinceUs = Math.min(this.#nothingDueSinceUs, nowUs);
    const futileUs = nowUs - Math.max(this.#nothingDueSinceUs, this.#spinners.quietSinceUs);
    const isFutile = futileUs >= FUTILE_POLLING_US && this.#world.spec.timeLimit === undefined;
    return isFutile || Math.min(dueUs, nextUs) === Infinity;
  }

  /** Moves time towards `dueUs`. False if it is paused, or has got as far as its speed allows. */
  #advance(dueUs: number, limitUs: number, isOver: () => boolean): boolean {
    const { clock, pacer, spec } = this.#world;
    if (pacer.paused) return false;
    const spinnersDueUs = this.#spinners.nextStepUs(this.#nowUs);
    const reachUs = spec.speed === undefined ? Infinity : this.#speedCap.reachUs(this.#nowUs, pacer.speed);
    let instants = 0;
    const goOn = (): boolean =>
      !isOver() && ++instants < INSTANTS_PER_STEP && Math.min(dueUs, clock.nextUs) < Infinity;
    this.#hadOutput = false;
    pacer.step(Math.min(dueUs, limitUs, reachUs), goOn);
    this.#page.setTime(this.#nowUs);
    if (this.#nowUs >= spinnersDueUs) this.#spinners.noteStep(this.#nowUs);
    this.#steps++;
    return this.#nowUs < reachUs || this.#nowUs >= dueUs;
  }
}
