/** A Blue Gecko from the outside: power, reset, commands in, responses and events out. */
import { Database } from '../gatt-db/database.ts';
import type { AttributeTable } from '../gatt-db/table.ts';
import type { PsStore } from '../ps-store/store.ts';
import type { Address } from '../radio/address.ts';
import { MS, type Scheduler, type Scope } from '../radio/base/clock.ts';
import type { Random } from '../radio/base/random.ts';
import type { Radio } from '../radio/radio.ts';
import type { Boot, Dialect, Program, Version } from './bgapi/dialect.ts';
import type { Command, Event, Response } from './bgapi/messages.ts';
import type { BootMode, Limits, Reporter } from './core/context.ts';
import type { Firmware } from './system/firmware.ts';
import { loadIdentity } from './system/identity.ts';

const BOOT_US = 70 * MS;

export type ChipState = 'off' | 'booting' | BootMode;

/** What outlives a reset. */
interface Hardware {
  readonly clock: Scheduler;
  readonly random: Random;
  readonly radio: Radio;
  readonly store: PsStore;
  readonly dialect: Dialect;
  readonly table: AttributeTable;
  readonly factoryAddress: Address;
  readonly limits: Limits;
  readonly externalBonding: boolean;
  readonly version: Version;
}

interface ChipListener extends Pick<Reporter, 'explain' | 'mistake'> {
  event(event: Event): void;
  stateChanged(state: ChipState): void;
}

export class Chip {
  /** How long a reset takes. */
  bootUs = BOOT_US;
  readonly hardware: Hardware;
  readonly #listener: ChipListener;
  #state: ChipState = 'off';
  #program: Program | undefined;
  #timers: Scope;
  #identity: Address;
  #boots = 0;
  /** Events that wait for a response or a boot to be complete, so that they follow it. */
  readonly #heldEvents: Event[] = [];
  #holding = false;

  constructor(hardware: Hardware, listener: ChipListener) {
    this.hardware = hardware;
    this.#listener = listener;
    this.#timers = hardware.clock.scope();
    this.#identity = loadIdentity(hardware.store, hardware.factoryAddress);
  }

  get state(): ChipState {
    return this.#state;
  }

  get identity(): Address {
    return this.firmware?.context.identity ?? this.#identity;
  }

  /** The running stack; absent unless the state is `application`. */
  get firmware(): Firmware | undefined {
    return this.#program?.firmware;
  }

  /** For events that arise outside the stack: whether the host's event filter holds this one back. */
  hides({ name }: Event): boolean {
    return this.#program?.hides?.(name) ?? false;
  }

  /** Also turns the power on. */
  reset(mode: BootMode = 'application', bootUs = this.bootUs): void {
    this.#stop('booting');
    this.#timers.after(bootUs, () => this.#boot(mode));
  }

  powerOff(): void {
    this.#stop('off');
  }

  /** Runs a command. Its response, if it gets one, comes ahead of the events that it causes. */
  execute(command: Command, respond: (response: Response) => void): void {
    const program = this.#program;
    this.#holdingEvents(() => {
      const response = program?.execute(command);
      // A reset in the middle of a command leaves nobody to answer it.
      if (response && program === this.#program) respond(response);
    });
  }

  #stop(state: 'off' | 'booting'): void {
    this.#timers.close();
    this.#timers = this.hardware.clock.scope();
    this.hardware.radio.reset();
    this.#program = undefined;
    this.#heldEvents.length = 0;
    this.#enter(state);
  }

  #boot(requested: BootMode): void {
    const { store, dialect, factoryAddress } = this.hardware;
    const mode = store.application.intact ? requested : (store.application.recovery ?? 'bootloader');
    this.#identity = loadIdentity(store, factoryAddress);
    const boot = this.#newBoot();
    this.#holdingEvents(() => {
      this.#program = dialect.start(mode, boot);
      this.#enter(mode);
    });
  }

  #newBoot(): Boot {
    const { radio, store, limits, table, random, version, externalBonding } = this.hardware;
    const clock = this.#timers;
    const context: Boot['context'] = {
      clock,
      radio,
      store,
      limits,
      externalBonding,
      random: random.fork(`boot ${this.#boots++}`),
      database: new Database(table),
      identity: this.#identity,
      reset: (mode) => this.reset(mode),
      explain: (why) => this.#listener.explain(why),
      mistake: (rule, why) => this.#listener.mistake(rule, why),
    };
    return {
      context,
      version,
      emit: (event) => {
        if (clock !== this.#timers) return;
        if (this.#holding) this.#heldEvents.push(event);
        else this.#listener.event(event);
      },
    };
  }

  #holdingEvents(work: () => void): void {
    if (this.#holding) {
      work();
      return;
    }
    this.#holding = true;
    try {
      work();
      for (let event = this.#heldEvents.shift(); event; event = this.#heldEvents.shift())
        this.#listener.event(event);
    } finally {
      this.#holding = false;
    }
  }

  #enter(state: ChipState): void {
    this.#state = state;
    this.#listener.stateChanged(state);
  }
}
