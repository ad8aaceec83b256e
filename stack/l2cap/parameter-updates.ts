/** The connection parameter update (Core Vol 3, Part A, 4.20): a peripheral asks, and the central decides. */
import {
  CONNECTION_INTERVAL_UNIT_US,
  SUPERVISION_TIMEOUT_UNIT_US,
  type TimingRequest,
} from '../../radio/link.ts';
import { Unsupported } from '../../radio/radio.ts';
import type { Connection } from '../core/connection.ts';
import type { Reporter } from '../core/context.ts';
import { Refusal } from '../core/refusal.ts';
import { requireTiming } from './connection-parameters.ts';
import { SignalingChannel } from './signaling-channel.ts';

const Result = { accepted: 0, rejected: 1 } as const;

export class ParameterUpdates {
  readonly #connection: Connection;
  readonly #reporter: Reporter;
  readonly #signaling: SignalingChannel;

  constructor(connection: Connection, reporter: Reporter) {
    this.#connection = connection;
    this.#reporter = reporter;
    this.#signaling = SignalingChannel.of(connection, reporter);
    if (connection.link.role !== 'central') return;
    this.#signaling.serve('Connection Parameter Update Request', (request) =>
      request.respond([this.#decide(request.fields)]),
    );
  }

  requestUpdate({ minIntervalUs, maxIntervalUs, latency, timeoutUs }: TimingRequest): void {
    const fields = [
      minIntervalUs / CONNECTION_INTERVAL_UNIT_US,
      maxIntervalUs / CONNECTION_INTERVAL_UNIT_US,
      latency,
      timeoutUs / SUPERVISION_TIMEOUT_UNIT_US,
    ];
    this.#connection.admitRequest();
    this.#signaling.send('Connection Parameter Update Request', fields, {
      responded: ([result]) => {
        if (result !== Result.accepted) this.#refused();
      },
      rejected: () => this.#refused(),
    });
  }

  #refused(): void {
    const why = 'the central turned down the new parameters';
    // Older firmware has no event for it.
    this.#signaling.explain(why);
    this.#reporter.report('timingRefused', { connection: this.#connection.handle }, why);
  }

  /** Returns a `Result`. */
  #decide([min_interval = 0, max_interval = 0, latency = 0, timeout = 0]: readonly number[]): number {
    try {
      this.#connection.grantTiming(requireTiming({ min_interval, max_interval, latency, timeout }));
      return Result.accepted;
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof Unsupported)) throw error;
      this.#signaling.explain(`turned down the peripheral's parameters: ${error.message}`);
      return Result.rejected;
    }
  }
}
