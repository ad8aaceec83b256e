/** Where a host meets virtual time: what it does becomes inputs, and what it is sent leaves in batches. */
import { EventEmitter } from 'node:events';
import type { Pacer } from '../time/pacer.ts';
import type { LineInput } from './input.ts';
import type { Attachment, HostEnd, Line } from './line.ts';

interface LineContext {
  readonly pacer: Pacer;
  readonly observe: (input: LineInput) => void;
}

interface LineOwner {
  /** Whether the arrival of a host has an effect. Where it has none, it stays out of the trace. */
  readonly noticesHosts: boolean;
  accept(input: LineInput): void;
}

export class SerialLine extends EventEmitter<{ plugged: [plugged: boolean] }> implements Line {
  readonly #context: LineContext;
  readonly #owner: LineOwner;
  #host: HostEnd | undefined;
  #outbox: Buffer[] = [];
  #blocked = false;
  #held = false;
  #pulls = 0;

  constructor(context: LineContext, owner: LineOwner) {
    super();
    this.#context = context;
    this.#owner = owner;
  }

  get attached(): boolean {
    return this.#host !== undefined;
  }

  /** Whether the host has stopped reading. */
  get blocked(): boolean {
    return this.#blocked;
  }

  get plugged(): boolean {
    return this.#pulls === 0;
  }

  /** Pulls the cable until the returned function is called. The ports follow once the instant is over. */
  unplug(): () => void {
    const change = (pulls: number): void => {
      const wasPlugged = this.plugged;
      this.#pulls += pulls;
      const { plugged } = this;
      if (plugged !== wasPlugged) this.#context.pacer.deliver(() => this.emit('plugged', plugged));
    };
    change(1);
    return () => change(-1);
  }

  attach(host: HostEnd): Attachment | undefined {
    if (this.#host) return undefined;
    const { pacer } = this.#context;
    // What was due before now was sent to nobody.
    pacer.enter(() => {
      this.#host = host;
      if (this.#held) host.hold(true);
      pacer.hostArrived(() => this.#host === host);
      if (!this.#owner.noticesHosts) return;
      pacer.hostActed();
      this.input({ kind: 'input', input: 'attach' });
    });

    let baudChecked = false;
    return {
      send: (bytes) => {
        const baud = baudChecked ? undefined : host.baud?.();
        baudChecked = true;
        pacer.enter(() => {
          pacer.hostActed();
          if (baud !== undefined) this.input({ kind: 'input', input: 'baud', baud });
          this.input({ kind: 'input', input: 'bytes', bytes });
        });
      },
      drained: () => this.#setBlocked(false),
      detach: () => {
        if (this.#host !== host) return;
        this.#host = undefined;
        this.#outbox = [];
        this.#setBlocked(false);
      },
    };
  }

  /** Records an input and acts on it. */
  input(input: LineInput): void {
    this.#context.observe(input);
    if (input.input === 'flow') this.#blocked = input.blocked;
    if (this.plugged || input.input !== 'bytes') this.#owner.accept(input);
  }

  write(bytes: Buffer): void {
    if (!this.#host || !this.plugged) return;
    if (this.#outbox.push(bytes) === 1) this.#context.pacer.deliver(this.#flush);
  }

  /** Stops reading from the host, as RTS does, or goes on. */
  hold(held: boolean): void {
    if (held === this.#held) return;
    this.#held = held;
    this.#host?.hold(held);
  }

  readonly #flush = (): void => {
    const chunks = this.#outbox;
    const [first] = chunks;
    if (!first) return;
    this.#outbox = [];
    if (this.#host?.write(chunks.length === 1 ? first : Buffer.concat(chunks)) === false)
      this.#setBlocked(true);
  };

  #setBlocked(blocked: boolean): void {
    if (blocked === this.#blocked) return;
    this.#context.pacer.enter(() => this.input({ kind: 'input', input: 'flow', blocked }));
  }
}
