/** One entry of `expect`: waiting for its turn, then watching, then met or broken. */
import type { Dialect } from '../../../stack/bgapi/dialect.ts';
import { formatMessage } from '../../../stack/bgapi/format.ts';
import type { AnyParams, Message, MessageType } from '../../../stack/bgapi/messages.ts';
import { durationUs } from '../../config/duration.ts';
import type { ExpectationSpec } from '../../config/expectations.ts';
import { fieldMatcher, messageType, subjectsOf } from '../../config/fields.ts';
import { formatTime } from '../../world/core/describe.ts';
import type { Check, Unfinished } from '../../world/core/verdict-report.ts';
import type { World } from '../../world/world.ts';
import { Deadline } from '../skip-clock/deadline.ts';

export type ObservedMessage = Message & { readonly node: string; readonly timeUs: number };

function title(
  { never, params = {}, times, device, within }: ExpectationSpec,
  { kind, name }: MessageType,
): string {
  const words = [
    never && 'never',
    kind,
    name,
    ...Object.entries(params).map(([field, value]) => `${field}=${value}`),
    times !== undefined && `${times} times`,
    device !== undefined && `on ${device}`,
    within !== undefined && `within ${within}`,
  ];
  return words.filter(Boolean).join(' ');
}

export class Expectation {
  state: 'waiting' | 'watching' | 'met' | 'broken' = 'waiting';
  /** Whether it can be met before the run ends, which all but a `never` with no time limit can. */
  readonly isGoal: boolean;
  /** Whether it waits for the entry before it, and holds up the one after. */
  readonly isStep: boolean;
  readonly #spec: ExpectationSpec;
  readonly #world: World;
  readonly #onSettled: () => void;
  readonly #name: string;
  readonly #subject: MessageType;
  readonly #node: string | undefined;
  readonly #dialect: Dialect;
  readonly #hasValues: (params: AnyParams) => boolean;
  #deadline: Deadline | undefined;
  #matches = 0;
  /** What helps to explain a failure: the offending message, or the nearest miss. */
  #evidence: ObservedMessage | undefined;
  #cameEarly = false;
  #settledUs: number | undefined;

  constructor(spec: ExpectationSpec, index: number, world: World, onSettled: () => void) {
    const [subject] = subjectsOf(spec);
    if (!subject) throw new TypeError('the expectation must be validated first');
    this.isGoal = !spec.never || spec.within !== undefined;
    this.isStep = this.isGoal && !spec.anyOrder;
    this.#spec = spec;
    this.#world = world;
    this.#onSettled = onSettled;
    this.#name = `expect[${index}]: ${title(spec, subject)}`;

    this.#node = spec.device ?? world.roster.devices[0]?.name;
    this.#dialect = world.dialectOf(this.#node ?? '');
    this.#subject = messageType(this.#dialect, subject.kind, subject.name);
    this.#hasValues = fieldMatcher(this.#dialect, this.#subject, spec.params);
  }

  watch(): void {
    const { within, never } = this.#spec;
    this.state = 'watching';
    if (within === undefined) return;
    this.#deadline = new Deadline(this.#world, durationUs(within), () =>
      this.#settle(never ? 'met' : 'broken'),
    );
  }

  see(message: ObservedMessage): void {
    if (this.state === 'met' || this.state === 'broken') return;
    const { kind, name } = this.#subject;
    if (message.name !== name || message.kind !== kind || message.node !== this.#node) return;
    const { never, times = 1 } = this.#spec;
    this.#evidence = message;
    if (!this.#hasValues(message.params)) return;
    if (this.state === 'waiting') this.#cameEarly = true;
    else if (++this.#matches === times) this.#settle(never ? 'broken' : 'met');
  }

  stop(): void {
    this.#deadline?.cancel();
  }

  /** `unfinished` is its status if it has yet to be met. */
  check(unfinished: Unfinished): Check {
    const [name, node] = [this.#name, this.#node];
    const goesOn = unfinished === 'pending';
    if (this.state === 'broken')
      return {
        name,
        status: 'failed',
        why: this.#explain('the time ran out'),
        node,
        timeUs: this.#settledUs,
      };
    if (this.state === 'waiting')
      return goesOn
        ? { name, status: 'pending', why: 'its turn has not come' }
        : { name, status: 'skipped', why: 'its turn never came' };
    if (this.state === 'met' || (this.#spec.never && !(goesOn && this.isGoal)))
      return { name, status: 'passed' };
    if (this.#spec.never) return { name, status: unfinished, why: 'its time has not passed' };
    return {
      name,
      status: unfinished,
      why: this.#explain(goesOn ? 'it is awaited' : 'the run ended first'),
      node,
    };
  }

  #settle(state: 'met' | 'broken'): void {
    this.state = state;
    this.#settledUs = this.#world.clock.nowUs;
    this.stop();
    this.#onSettled();
  }

  #explain(ending: string): string {
    if (!this.#evidence) return `${ending}, and none had come`;
    const last = `at ${formatTime(this.#evidence.timeUs)} s: ${formatMessage(this.#dialect, this.#evidence)}`;
    if (this.#spec.never) return `it happened ${last}`;
    if (this.#matches > 0) return `${ending}, with ${this.#matches} of them seen`;
    if (this.#cameEarly) return `${ending}; it came only ahead of its turn (anyOrder allows that)`;
    return `${ending}; the last one had other values, ${last}`;
  }
}
