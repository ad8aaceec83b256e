/** The persistent store: the flash that user keys, system keys and bonds share. */

/** The size of 2.13's store. */
export const PS_CAPACITY_BYTES = 2048;
/** The size of sl_bt's: the default of the vendor's NVM3 driver. */
export const NVM3_CAPACITY_BYTES = 40_960;
/** What each entry costs beyond its value: key, length and checksum. */
export const ENTRY_OVERHEAD_BYTES = 8;

/** What the bootloader finds in the application's part of flash. */
export interface ApplicationImage {
  /** False after an upload that was started and not finished. */
  readonly intact: boolean;
  /** Set where that upload came over the air, which leaves the over-the-air loader to try again. */
  readonly recovery?: 'ota' | undefined;
  readonly version: number;
}

/** Everything that survives a power cycle. */
export interface FlashContents {
  readonly entries: ReadonlyMap<number, Buffer>;
  readonly application: ApplicationImage;
}

export const FACTORY_CONTENTS: FlashContents = {
  entries: new Map(),
  application: { intact: true, version: 1 },
};

/** Where the contents are kept. */
export interface Flash {
  readonly contents: FlashContents;
  /** Replaces the contents, wholly or not at all. Throws a `FlashError` if it could not. */
  commit(contents: FlashContents): void;
}

/** A write that did not happen. The store is as it was. */
export class FlashError extends Error {
  readonly kind: 'full' | 'failed';

  constructor(kind: 'full' | 'failed', message: string) {
    super(message);
    this.kind = kind;
  }
}

export class MemoryFlash implements Flash {
  contents: FlashContents;

  constructor(contents = FACTORY_CONTENTS) {
    this.contents = contents;
  }

  commit(contents: FlashContents): void {
    this.contents = contents;
  }
}

export function usedBytes(entries: ReadonlyMap<number, Buffer>): number {
  let bytes = 0;
  for (const value of entries.values()) bytes += ENTRY_OVERHEAD_BYTES + value.length;
  return bytes;
}

/** Every method that writes throws a `FlashError` when it cannot. */
export class PsStore {
  readonly capacityBytes: number;
  readonly #flash: Flash;

  constructor(flash: Flash, capacityBytes = PS_CAPACITY_BYTES) {
    this.capacityBytes = capacityBytes;
    this.#flash = flash;
  }

  get entries(): ReadonlyMap<number, Buffer> {
    return this.#flash.contents.entries;
  }

  get application(): ApplicationImage {
    return this.#flash.contents.application;
  }

  load(key: number): Buffer | undefined {
    return this.entries.get(key);
  }

  save(key: number, value: Buffer): void {
    this.update([[key, value]]);
  }

  erase(key: number): void {
    this.update([[key, undefined]]);
  }

  eraseAll(): void {
    this.#flash.commit({ application: this.application, entries: new Map() });
  }

  /** Saves and erases (with undefined) several keys in one write. */
  update(changes: Iterable<readonly [key: number, value: Buffer | undefined]>): void {
    const entries = new Map(this.entries);
    for (const [key, value] of changes) {
      if (value) entries.set(key, Buffer.from(value));
      else entries.delete(key);
    }
    const neededBytes = usedBytes(entries);
    if (neededBytes > this.capacityBytes) {
      throw new FlashError(
        'full',
        `the store would need ${neededBytes} of its ${this.capacityBytes} bytes (each key costs ${ENTRY_OVERHEAD_BYTES} beyond its value)`,
      );
    }
    this.#flash.commit({ application: this.application, entries });
  }

  setApplication(application: ApplicationImage): void {
    this.#flash.commit({ application, entries: this.entries });
  }
}
