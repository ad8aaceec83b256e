/**
 * Direct Test Mode (Core Vol 6, Part F). A test needs the radio to itself: it starts only while the radio is
 * idle, and nothing else starts until it has ended.
 */
import type { Cte, CteSampling } from '../../radio/cte.ts';
import type { Phy } from '../../radio/phy.ts';
import type { RadioTest, TransmitTestParameters } from '../../radio/radio.ts';
import type { Context } from '../core/context.ts';
import { requireCtePhy } from '../core/radio-refusals.ts';
import { Refusal } from '../core/refusal.ts';
import type { Gap } from '../gap/gap.ts';

export class DirectTest {
  /** What the next transmitter test appends to its packets. */
  cteToSend: Cte | undefined;
  /** What the next receiver test samples. */
  cteToSample: CteSampling | undefined;
  readonly #context: Context;
  readonly #gap: Gap;
  #running: RadioTest | undefined;

  constructor(context: Context, gap: Gap) {
    this.#context = context;
    this.#gap = gap;
  }

  /** Refuses a command that needs the radio while a test has it. */
  requireEnded(): void {
    if (this.#running)
      throw new Refusal(
        'wrong-state',
        `a radio test is running; end it with ${this.#context.terms.endTest} first`,
      );
  }

  transmit(parameters: Omit<TransmitTestParameters, 'cte'>): void {
    const cte = parameters.packet && this.cteToSend;
    this.#requireStartable(parameters.phy, cte);
    this.#running = this.#context.radio.transmitTest({ ...parameters, cte });
    this.#context.report('testStarted', undefined);
  }

  receive(rfChannel: number, phy: Phy): void {
    const context = this.#context;
    const cte = this.cteToSample;
    this.#requireStartable(phy, cte);
    this.#running = context.radio.receiveTest({ rfChannel, phy, cte }, (report) =>
      context.report('testIqSampled', { report }),
    );
    this.#context.report('testStarted', undefined);
  }

  end(): void {
    if (!this.#running) throw new Refusal('wrong-state', 'no radio test is running');
    const packets = this.#running.stop();
    this.#running = undefined;
    this.#context.report('testEnded', { packets });
  }

  #requireStartable(phy: Phy, cte: Cte | undefined): void {
    this.requireEnded();
    const { activity } = this.#gap;
    if (activity !== undefined)
      throw new Refusal('wrong-state', `a test needs an idle radio, but ${activity}`);
    if (cte) requireCtePhy(phy);
  }
}
