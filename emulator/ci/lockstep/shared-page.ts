/** Our side of `struct page` in preload/lockstep.h: a file that the hosts map, and we read and write. */
import { closeSync, ftruncateSync, openSync, readSync, writeSync } from 'node:fs';

export const WAKE_SIGNAL = 61;
/**
 * The deadline of a thread that is about to open a pty, and waits only for the ports to settle. It goes ahead of
 * waiting bytes, so that a script which writes, closes and opens again is in time for the response, as on a UART.
 */
export const FIRST_OF_ALL = -1;
const SLOT_COUNT = 4096;
const SLOT_BYTES = 16;
const OFFSET = { nowUs: 0, dateUs: 8, limits: 16, wakeBudget: 48, transfers: 56, slotsUsed: 60, slots: 64 };
const FLAG = { parked: 1, needsSteps: 2, keepsTime: 4 };

/** In the order of `struct spin_limits`. */
const LIMITS = [
  'firstBudget',
  'ioBudget',
  'shortWaitUs',
  'shortPollUs',
  'leastWaitUs',
  'exactWaits',
  'countedWaits',
  'rememberedParks',
] as const;

export type SpinLimits = Readonly<Record<(typeof LIMITS)[number], number>>;

export interface Wait {
  readonly tid: number;
  readonly isParked: boolean;
  readonly needsSteps: boolean;
  readonly keepsTime: boolean;
  /** For a parked thread, the earliest time to wake it. */
  readonly deadlineUs: number;
}

export class SharedPage {
  /** How many reads and writes have moved bytes, as of the last `read`. It wraps around. */
  transfers = 0;
  readonly #fd: number;
  readonly #bytes = Buffer.alloc(OFFSET.slots + SLOT_COUNT * SLOT_BYTES);
  // The library is of this machine, and so of the same byte order.
  readonly #words = new Int32Array(this.#bytes.buffer);
  readonly #longs = new BigInt64Array(this.#bytes.buffer);
  #nowUs = 0;
  #wakeBudget = 0;

  constructor(path: string, dateUs: number, limits: SpinLimits) {
    this.#fd = openSync(path, 'wx+', 0o600);
    ftruncateSync(this.#fd, this.#bytes.length);
    this.#longs[OFFSET.dateUs / 8] = BigInt(dateUs);
    this.#words.set(
      LIMITS.map((name) => limits[name]),
      OFFSET.limits / 4,
    );
    this.#write(0, OFFSET.slots);
  }

  setTime(nowUs: number): void {
    if (nowUs === this.#nowUs) return;
    this.#nowUs = nowUs;
    this.#longs[OFFSET.nowUs / 8] = BigInt(nowUs);
    this.#write(OFFSET.nowUs, 8);
  }

  setWakeBudget(budget: number): void {
    if (budget === this.#wakeBudget) return;
    this.#wakeBudget = budget;
    this.#longs[OFFSET.wakeBudget / 8] = BigInt(budget);
    this.#write(OFFSET.wakeBudget, 8);
  }

  /** What the threads wait for. It frees the slots of those that were killed in a wait, so all must be idle. */
  read(isAlive: (tid: number) => boolean): Wait[] {
    const used = this.#readSlots();
    this.transfers = this.#words[OFFSET.transfers / 4] ?? 0;
    const waits: Wait[] = [];
    for (let at = OFFSET.slots; at < OFFSET.slots + used * SLOT_BYTES; at += SLOT_BYTES) {
      const tid = this.#words[at / 4] ?? 0;
      if (tid === 0) continue;
      if (isAlive(tid)) {
        const flags = this.#words[at / 4 + 1] ?? 0;
        waits.push({
          tid,
          isParked: (flags & FLAG.parked) !== 0,
          needsSteps: (flags & FLAG.needsSteps) !== 0,
          keepsTime: (flags & FLAG.keepsTime) !== 0,
          deadlineUs: Number(this.#longs[at / 8 + 1]),
        });
      } else {
        this.#words[at / 4] = 0;
        this.#write(at, 4);
      }
    }
    return waits;
  }

  close(): void {
    closeSync(this.#fd);
  }

  get #slotsUsed(): number {
    return Math.min(SLOT_COUNT, Math.max(0, this.#words[OFFSET.slotsUsed / 4] ?? 0));
  }

  /** The count seldom grows, so one read is nearly always enough. */
  #readSlots(): number {
    const used = this.#slotsUsed;
    const { transfers, slots } = OFFSET;
    readSync(this.#fd, this.#bytes, transfers, slots - transfers + used * SLOT_BYTES, transfers);
    return this.#slotsUsed > used ? this.#readSlots() : used;
  }

  #write(offset: number, length: number): void {
    writeSync(this.#fd, this.#bytes, offset, length, offset);
  }
}
