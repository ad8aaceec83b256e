/** A central that follows its steps, and takes further ones from outside. */
import type { Flash } from '../../../../ps-store/store.ts';
import { MS } from '../../../../radio/base/clock.ts';
import { LIMITS } from '../../../config/limits.ts';
import type { PeerOf } from '../../../config/peers.ts';
import { withProfile } from '../../../config/phone-profiles.ts';
import type { OutsideStep } from '../../../config/phone-steps.ts';
import type { NodeContext } from '../../core/node.ts';
import { GeckoPeer } from '../gecko-peer.ts';
import { Appearance, productTable } from '../product.ts';
import { GattCache } from './gatt-cache.ts';
import { PhoneApp } from './phone-app.ts';
import { StepLog, type StepOutcome } from './step-log.ts';
import { grantTiming } from './timing.ts';
import type { PhoneView } from './view.ts';

const NOT_RUNNING: PhoneView = {
  heard: [],
  connection: undefined,
  prompt: undefined,
  step: undefined,
  error: 'the phone is not running',
};

export class Phone extends GeckoPeer {
  readonly steps = new StepLog();
  readonly #hasSteps: boolean;
  #app: PhoneApp | undefined;

  constructor(context: NodeContext, written: PeerOf<'phone'>, flash: Flash) {
    const spec = withProfile(written);
    const cache = spec.cache ? new GattCache() : undefined;
    const onFailure = (why: string): void => context.observe({ kind: 'failure', why });
    super(
      context,
      { ...spec, pairing: { io: 'keyboard-display', ...spec.pairing } },
      {
        flash,
        table: productTable(spec, Appearance.phone, []),
        app: (chip) => {
          this.#app = new PhoneApp(chip, spec, { log: this.steps, cache, onFailure });
        },
      },
    );
    this.onBoot(({ connections, sm }) => {
      connections.timingPolicy = (request) => grantTiming(spec.grants, request);
      sm.settings.ignoredSecurityRequests = spec.pairing?.ignoreRequests ?? 0;
    });
    this.#hasSteps = Boolean(spec.steps?.length);
    this.prependListener('state', () => {
      this.#app = undefined;
      this.steps.failPending('the phone was reset or lost power');
    });
  }

  get view(): PhoneView {
    return this.#app?.view ?? NOT_RUNNING;
  }

  get unfinished(): string | undefined {
    if (this.#app) return this.#app.unfinished;
    return this.#hasSteps ? 'its steps are waiting for it to boot' : undefined;
  }

  /** Only the world calls this, as an input, so that the step is traced. */
  take(step: OutsideStep): void {
    const id = this.steps.add(step);
    if (this.#app) this.#app.take(step, id);
    else this.steps.fail(id, 'the phone is not running');
  }

  /** Waits for a step to end. Unless the clock is real, that is what makes virtual time pass. */
  finished(id: number): Promise<StepOutcome> {
    const { pacer } = this.context;
    return new Promise((resolve) => {
      const mustHurry = pacer.mode !== 'real' && this.steps.get(id)?.status === 'pending';
      const stopHurrying = mustHurry ? pacer.hurry(LIMITS.advanceMs * MS, () => undefined) : undefined;
      this.steps.onEnd(id, (outcome) => {
        if (stopHurrying) pacer.deliver(stopHurrying);
        resolve(outcome);
      });
    });
  }
}
