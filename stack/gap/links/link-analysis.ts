import type { AnalyzerParameters } from '../../../radio/link.ts';
import type { Activity } from '../../../radio/radio.ts';
import type { Context } from '../../core/context.ts';
import { Refusal } from '../../core/refusal.ts';
import { hciCause } from '../../facts/cause.ts';

/** Measures the signals of a link between two other devices, one link at a time. */
export class LinkAnalysis {
  readonly #context: Context;
  #activity: Activity | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  get running(): boolean {
    return this.#activity !== undefined;
  }

  start(parameters: AnalyzerParameters): void {
    const context = this.#context;
    if (!context.radio.analyzeConnection)
      throw new Refusal('not-supported', "this radio cannot follow another's link");
    if (this.#activity)
      throw new Refusal('out-of-memory', 'the firmware has one connection analyzer, and it is running');
    this.#activity = context.radio.analyzeConnection(parameters, {
      measured: (centralRssiDbm, peripheralRssiDbm) =>
        context.report('linkMeasured', { centralRssiDbm, peripheralRssiDbm }),
      lost: (reason, why) => {
        this.#activity = undefined;
        context.report('analyzedLinkLost', { cause: hciCause(reason) }, why);
      },
    });
  }

  stop(): void {
    this.#activity?.stop();
    this.#activity = undefined;
  }
}
