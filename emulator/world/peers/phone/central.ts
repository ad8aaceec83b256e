/** How a phone does each step. One runs at a time. */
import { LeGapPhyType } from '../../../../stack/bgapi/v2/messages/enums.ts';
import { durationMs, type Duration } from '../../../config/duration.ts';
import type { AdvertiserFilter, Step } from '../../../config/phone-steps.ts';
import type { AppChip } from '../../scripts/app.ts';
import { GattSteps, onLink } from './gatt-steps.ts';
import { Link, type LinkOptions } from './link.ts';
import { matches, Scanner } from './scanner.ts';
import { StepFailure, until, type Task } from './task.ts';
import type { AdvertiserView } from './view.ts';

const DEFAULT_SCAN = '2s';

export class Central {
  readonly scanner: Scanner;
  readonly #chip: AppChip;
  readonly #linkOptions: LinkOptions;
  readonly #onChange: () => void;
  #link: Link | undefined;
  /** What the last `find` looked for. */
  #found: AdvertiserFilter = {};

  /** `onChange` is called whenever a task may have something new to look at. */
  constructor(chip: AppChip, linkOptions: LinkOptions, onChange: () => void) {
    this.#linkOptions = linkOptions;
    this.#chip = chip;
    this.#onChange = onChange;
    this.scanner = new Scanner(chip);
  }

  /** The connection, while it is open. */
  get link(): Link | undefined {
    return this.#link?.opened && this.#link.closed === undefined ? this.#link : undefined;
  }

  /** Gives the value, if the step receives one. */
  *perform(step: Step): Task<unknown> {
    switch (step.do) {
      case 'scan':
        return yield* this.#scan(step.for ?? DEFAULT_SCAN);
      case 'find':
        this.#found = step;
        yield* this.#find('an advertisement', (heard) => matches(heard, step));
        return;
      case 'connect':
        return yield* this.#connect(
          (step.name ?? step.address ?? step.service) === undefined ? this.#found : step,
        );
      case 'pair':
        return yield* this.#pair(this.#requireLink());
      case 'discover':
        return yield* this.#gatt().discover();
      case 'read':
        return yield* this.#gatt().read(step);
      case 'write':
        return yield* this.#gatt().write(step);
      case 'subscribe':
      case 'unsubscribe':
        return yield* this.#gatt().subscribe(step, step.do === 'subscribe');
      case 'wait':
        return yield* step.for === undefined
          ? this.#gatt().notification(step)
          : this.#sleep(durationMs(step.for));
      case 'leave':
        return yield* this.#leave();
    }
  }

  *#sleep(ms: number, awaited = 'the time to pass'): Task {
    let over = false;
    this.#chip.after(ms, () => {
      over = true;
      this.#onChange();
    });
    yield* until(awaited, () => over);
  }

  *#scan(duration: Duration): Task {
    this.scanner.heard.clear();
    this.scanner.start();
    yield* this.#sleep(durationMs(duration));
    this.scanner.stop();
  }

  *#find(awaited: string, isWanted: (heard: AdvertiserView) => boolean): Task<AdvertiserView> {
    let found: AdvertiserView | undefined;
    this.scanner.start((heard) => {
      if (!isWanted(heard)) return;
      found = heard;
      this.#onChange();
    });
    try {
      return yield* until(awaited, () => found);
    } finally {
      this.scanner.stop();
    }
  }

  *#connect(filter: AdvertiserFilter): Task {
    yield* this.#leave();
    const isWanted = (heard: AdvertiserView): boolean => heard.connectable && matches(heard, filter);
    const peer = yield* this.#find('a connectable advertisement', isWanted);
    const { connection } = this.#chip.call('le_gap_connect', {
      address: peer.address,
      address_type: peer.addressType,
      initiating_phy: LeGapPhyType['1m'],
    });
    const link = (this.#link = new Link(this.#chip, connection, peer, this.#linkOptions, this.#onChange));
    try {
      yield* onLink(link, `${peer.address} to take the connection`, () => link.opened);
    } finally {
      if (!link.opened) this.#chip.attempt('le_connection_close', { connection });
    }
  }

  *#pair(link: Link): Task {
    if (link.pairing && link.pairing.problem === undefined) return;
    link.pairing = undefined;
    // This is refused if the peripheral has asked first, and then that pairing is the one to wait for.
    this.#chip.attempt('sm_increase_security', { connection: link.connection });
    const { problem } = yield* onLink(link, 'the pairing to end', () => link.pairing);
    if (problem !== undefined) throw new StepFailure(`it ended with ${problem}`);
  }

  *#leave(): Task {
    const link = this.#link;
    if (!link) return;
    if (this.link) this.#chip.attempt('le_connection_close', { connection: link.connection });
    yield* until('the link to close', () => link.closed);
    this.#link = undefined;
  }

  #gatt(): GattSteps {
    return new GattSteps(this.#chip, this.#requireLink(), (ms, awaited) => this.#sleep(ms, awaited));
  }

  #requireLink(): Link {
    if (this.link) return this.link;
    const closed = this.#link?.closed;
    throw new StepFailure(
      closed === undefined ? 'the phone is not connected' : `the link closed with ${closed}`,
    );
  }
}
