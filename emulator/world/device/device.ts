/** A chip on a board: its UART, radio and flash, joined through the interceptors where faults and scripts hook in. */
import { EventEmitter } from 'node:events';
import type { AttributeTable } from '../../../gatt-db/table.ts';
import { PsStore, type Flash, type FlashContents } from '../../../ps-store/store.ts';
import { AddressType } from '../../../radio/address.ts';
import type { Radio } from '../../../radio/radio.ts';
import type { Dialect, Version } from '../../../stack/bgapi/dialect.ts';
import type { Command, Event, Response } from '../../../stack/bgapi/messages.ts';
import { Chip, type ChipState } from '../../../stack/chip.ts';
import type { Limits } from '../../../stack/core/context.ts';
import type { Node, NodeContext } from '../core/node.ts';
import type { SerialLine } from '../core/serial-line.ts';
import type { AppImage } from '../scripts/app.ts';
import { RunningApp, type AppCommand } from '../scripts/running-app.ts';
import { RepeatedMistakes } from './host-mistakes.ts';
import { InterceptedRadio } from './intercepted-radio.ts';
import { Interceptors } from './interceptors.ts';
import { Uart } from './uart.ts';

export interface DeviceOptions {
  /** `device`, or the kind of peer that it is the hardware of. */
  readonly kind: string;
  readonly dialect: Dialect;
  readonly table: AttributeTable;
  readonly flash: Flash;
  /** In place of the usual simulated radio. */
  readonly radio?: Radio | undefined;
  readonly addressType?: AddressType | undefined;
  readonly limits?: Partial<Limits> | undefined;
  readonly firmware?: Partial<Version> | undefined;
  readonly externalBonding?: boolean | undefined;
  readonly baud?: number | undefined;
  readonly flowControl?: boolean | undefined;
  readonly bootOnAttach?: boolean | undefined;
  readonly app?: AppImage | undefined;
}

export class Device extends EventEmitter<{ state: [state: ChipState] }> implements Node {
  readonly name: string;
  readonly kind: string;
  readonly context: NodeContext;
  readonly dialect: Dialect;
  readonly radio: InterceptedRadio | undefined;
  readonly chip: Chip;
  readonly uart: Uart;
  /** Each command from the host, each message to it, and each write to flash. */
  readonly commands = new Interceptors<Command>((command) => this.#execute(command));
  readonly output = new Interceptors<Response | Event>((message) => this.#deliver(message));
  readonly flashWrites: Interceptors<FlashContents>;
  /** An app is inside the chip: it sees each event ahead of `output`, and its commands go this way. */
  readonly appCommands = new Interceptors<AppCommand>(({ command, respond }) =>
    this.chip.execute(command, respond),
  );
  #app: RunningApp | undefined;
  readonly #repeatedMistakes: RepeatedMistakes;

  constructor(context: NodeContext, options: DeviceOptions) {
    super();
    // Any number of faults may watch the state.
    this.setMaxListeners(0);
    this.name = context.name;
    this.kind = options.kind;
    this.context = context;
    const { dialect, flash, app } = options;
    this.dialect = dialect;
    this.#repeatedMistakes = new RepeatedMistakes(context, dialect);
    const radio = options.radio ?? new InterceptedRadio(context);
    this.radio = radio instanceof InterceptedRadio ? radio : undefined;
    this.flashWrites = new Interceptors((contents) => flash.commit(contents));
    const store = new PsStore(
      {
        get contents() {
          return flash.contents;
        },
        commit: (contents) => this.flashWrites.pass(contents),
      },
      dialect.image.storeBytes,
    );
    this.uart = new Uart(context, {
      dialect,
      baud: options.baud,
      flowControl: options.flowControl,
      onCommand: (command) => this.commands.pass(command),
      onCongestion: (congested) => radio.configure({ acceptsData: !congested }),
      hides: (event) => this.chip.hides(event),
      onAttach: options.bootOnAttach ? () => this.#resetIfPowered() : undefined,
    });
    this.chip = new Chip(
      {
        clock: context.clock,
        random: context.random.fork('chip'),
        radio,
        store,
        dialect,
        table: options.table,
        factoryAddress: { value: context.address, type: options.addressType ?? AddressType.public },
        externalBonding: options.externalBonding ?? false,
        limits: { ...dialect.image.limits, ...options.limits },
        version: { ...dialect.image.version, ...options.firmware },
      },
      {
        event: (event) => (this.#app ? this.#app.loop.receive(event) : this.output.pass(event)),
        explain: (why) => context.observe({ kind: 'note', why }),
        mistake: (rule, why) => context.observe({ kind: 'mistake', rule, why }),
        stateChanged: (state) => {
          context.observe({ kind: 'state', state });
          this.emit('state', state);
          this.uart.chipStateChanged(state);
        },
      },
    );
    if (app) this.#install(app);
  }

  get address(): string {
    return this.chip.identity.value;
  }

  get line(): SerialLine {
    return this.uart.line;
  }

  start(): void {
    this.chip.reset('application', 0);
    // The first boot was over before any host came, however slow the wire. An app sees its event first.
    const { clock } = this.context;
    clock.after(0, () => clock.after(0, () => this.uart.transmitter.clear()));
  }

  reset(): void {
    this.chip.reset();
  }

  powerOff(): void {
    this.chip.powerOff();
  }

  #resetIfPowered(): void {
    if (this.chip.state !== 'off') this.reset();
  }

  #install(image: AppImage): void {
    const random = this.context.random.fork('app');
    this.on('state', (state) => {
      this.#app?.loop.end();
      this.#app = state === 'application' ? new RunningApp(this, image, random) : undefined;
    });
  }

  #deliver(message: Response | Event): void {
    if (message.kind === 'event') this.#repeatedMistakes.noteEvent(message);
    this.uart.send(message);
  }

  #execute(command: Command): void {
    // If the app resets the chip in place of an answer, the command finds nobody to run it.
    const answer = this.#app?.answer(command);
    if (answer) {
      this.output.pass(answer);
      return;
    }
    this.chip.execute(command, (response) => {
      this.output.pass(response);
      // What a fault did to the bytes or to the flash is not the host's doing.
      const faultRefusedFlash =
        this.flashWrites.overridden && response.params.result === this.dialect.results.of('store-full');
      if (!this.uart.receiver.current?.altered && !faultRefusedFlash)
        this.#repeatedMistakes.note(command, response);
    });
  }
}
