import { NO_BYTES } from '../../../radio/base/bytes.ts';
import type { PeriodicCte } from '../../../radio/cte.ts';
import { HciStatus } from '../../../radio/hci-status.ts';
import type {
  PeriodicContent,
  PeriodicTrain,
  Train,
  TrainParameters,
  TrainWatcher,
} from '../../../radio/periodic.ts';
import type { Phy } from '../../../radio/phy.ts';
import type { Context } from '../../core/context.ts';
import { requireCtePhy, withinTiming } from '../../core/radio-refusals.ts';
import { Refusal } from '../../core/refusal.ts';
import { hciCause } from '../../facts/cause.ts';
import { Pawr, type PawrLayout } from './pawr.ts';

export interface TrainRequest extends Pick<TrainParameters, 'intervalUs' | 'includeTxPower'> {
  /** Present for a train with responses. */
  readonly layout?: PawrLayout;
}

export interface TrainOnAir extends Pick<TrainRequest, 'intervalUs' | 'layout'> {
  readonly train: Train;
  readonly phy: Phy;
}

type Running = TrainOnAir &
  ({ readonly train: PeriodicTrain; readonly pawr?: undefined } | { readonly pawr: Pawr });

const DISALLOWED = hciCause(HciStatus.commandDisallowed);

/** The periodic train of one advertising set. It outlives the set's starts and stops, which only point to it. */
export class PeriodicAdvertising {
  readonly #set: number;
  readonly #context: Context;
  #content: PeriodicContent = { data: NO_BYTES };
  #running: Running | undefined;
  #reportsStatus = false;

  constructor(set: number, context: Context) {
    this.#set = set;
    this.#context = context;
  }

  get running(): TrainOnAir | undefined {
    return this.#running;
  }

  /** The train with responses that a command needs. */
  get pawr(): Pawr {
    if (this.#running?.pawr) return this.#running.pawr;
    throw new Refusal(DISALLOWED, `set ${this.#set} is not sending a train with responses; start one first`);
  }

  requireRunning(): TrainOnAir {
    if (this.#running) return this.#running;
    throw new Refusal(DISALLOWED, `set ${this.#set} is not advertising periodically; start that first`);
  }

  /** A train with responses has data of its own for each subevent, and takes none of this. */
  update(content: Partial<PeriodicContent>): void {
    const running = this.#running;
    if (running?.pawr)
      throw new Refusal(
        DISALLOWED,
        `set ${this.#set} is sending a train with responses, which has only subevent data`,
      );
    if (running) withinTiming(() => running.train.update(content), 'invalid-parameter');
    this.#content = { ...this.#content, ...content };
  }

  setCte(cte: PeriodicCte | undefined): void {
    if (cte) requireCtePhy(this.requireRunning().phy);
    this.update({ cte });
  }

  /** Whether the host is told of each event of a train without responses, this one or a later one. */
  reportStatus(enabled: boolean): void {
    this.#reportsStatus = enabled;
    const running = this.#running;
    if (!running || running.pawr) return;
    const report: TrainWatcher = (eventCounter, sent) =>
      this.#context.report('trainEventEnded', { set: this.#set, eventCounter, sent });
    running.train.watch(enabled ? report : undefined);
  }

  /** The new train replaces a running one only if `announce` does not refuse it. */
  start(
    { layout, ...request }: TrainRequest,
    radio: Pick<TrainParameters, 'phy' | 'txPowerDbm'>,
    announce: (onAir: TrainOnAir) => void,
  ): void {
    const parameters = { ...request, ...radio };
    const running = layout ? this.#startPawr(parameters, layout) : this.#startPlain(parameters);
    try {
      announce(running);
    } catch (error) {
      running.train.stop();
      throw error;
    }
    this.stop();
    this.#running = running;
    if (this.#reportsStatus) this.reportStatus(true);
  }

  stop(): void {
    const running = this.#running;
    this.#running = undefined;
    (running?.pawr ?? running?.train)?.stop();
  }

  #startPawr(parameters: TrainParameters, layout: PawrLayout): Running {
    const pawr = new Pawr(this.#set, this.#context, parameters, layout);
    return { train: pawr.train, phy: parameters.phy, intervalUs: parameters.intervalUs, layout, pawr };
  }

  #startPlain(parameters: TrainParameters): Running {
    const { phy, intervalUs } = parameters;
    const { data, cte } = this.#content;
    if (cte) requireCtePhy(phy);
    const start = (): PeriodicTrain =>
      this.#context.radio.advertisePeriodically({ ...parameters, data, cte });
    return { train: withinTiming(start, 'invalid-parameter'), phy, intervalUs };
  }
}
