/**
 * OTA mode: a small application on the same stack, deaf and silent on the UART. It advertises, serves one
 * client's update, and when that client has gone either starts the application or advertises again.
 */
import { dispatch } from '../bgapi/dispatch.ts';
import { FlashPsKeys, GattAttOpcode, LeGapConnectableMode, LeGapDiscoverableMode } from '../bgapi/enums.ts';
import { handlers } from '../bgapi/handlers/index.ts';
import type { Command, CommandName, CommandParams, EventName, EventParams } from '../bgapi/messages.ts';
import type { Context } from '../context.ts';
import { Firmware } from '../firmware.ts';
import type { Program } from '../program.ts';
import { CONTROL_ID, otaDatabase } from './ota-database.ts';
import { OtaSession } from './ota-session.ts';

const DEFAULT_NAME = Buffer.from('OTA');
const ADVERTISING_SET = 0;
const PacketType = { advertising: 0, scanResponse: 1 } as const;

type Listeners = { readonly [Name in EventName]?: (params: EventParams<Name>) => void };

export class AppLoader implements Program {
  readonly #context: Context;
  readonly #firmware: Firmware;
  #session: OtaSession;

  readonly #listeners: Listeners = {
    gatt_server_user_write_request: (request) => this.#serveWrite(request),
    le_connection_closed: () => this.#endSession(),
  };

  constructor(context: Context, bootloaderVersion: number) {
    const { store, clock } = context;
    const name = store.load(FlashPsKeys.ota_device_name) ?? DEFAULT_NAME;
    this.#context = context;
    this.#session = new OtaSession(store);
    this.#firmware = new Firmware({
      ...context,
      database: otaDatabase(name, bootloaderVersion, store.application.version),
      emit: (event, params) => {
        const listener = this.#listeners[event];
        // As any application does, it acts once the stack has finished what it was doing.
        if (listener) clock.after(0, () => listener(params));
      },
    });
    this.#advertise();
  }

  execute({ name }: Command): undefined {
    this.#context.mistake(
      'dfu-sequence',
      `${name} gets no answer: in OTA mode the device does not use its UART`,
    );
  }

  #advertise(): void {
    const { store } = this.#context;
    const advertising = store.load(FlashPsKeys.ota_advertisement_packet);
    const scanResponse = store.load(FlashPsKeys.ota_scan_response_packet);
    const handle = ADVERTISING_SET;
    this.#call('le_gap_start_advertising', {
      handle,
      discover: LeGapDiscoverableMode.general_discoverable,
      connect: LeGapConnectableMode.connectable_scannable,
    });
    // Each stored packet takes the place of the generated one at once, and leaves the other as it is.
    if (advertising) {
      this.#call('le_gap_bt5_set_adv_data', {
        handle,
        scan_rsp: PacketType.advertising,
        adv_data: advertising,
      });
    }
    if (scanResponse) {
      this.#call('le_gap_bt5_set_adv_data', {
        handle,
        scan_rsp: PacketType.scanResponse,
        adv_data: scanResponse,
      });
    }
  }

  #serveWrite(request: EventParams<'gatt_server_user_write_request'>): void {
    const { connection, characteristic, att_opcode, value } = request;
    const session = this.#session;
    const isControl = this.#firmware.context.database.at(characteristic)?.id === CONTROL_ID;
    const failure = isControl ? session.writeControl(value) : session.writeData(value);
    // Only a plain write request waits for an answer. After any other, a failure shows at the finish.
    if (att_opcode === GattAttOpcode.write_request) {
      if (failure) this.#context.explain(`OTA write refused: ${failure.why}`);
      const att_errorcode = failure?.attError ?? 0;
      this.#call('gatt_server_send_user_write_response', { connection, characteristic, att_errorcode });
    }
    if (session.disconnectRequested) this.#call('le_connection_close', { connection });
  }

  #endSession(): void {
    const { store } = this.#context;
    const { finished, disconnectRequested } = this.#session;
    if (store.application.intact && (finished || disconnectRequested)) {
      this.#context.reset('application');
      return;
    }
    this.#session = new OtaSession(store);
    this.#advertise();
  }

  #call<Name extends CommandName>(name: Name, params: CommandParams<Name>): void {
    const why = dispatch(handlers, this.#firmware, { kind: 'command', name, params })?.why;
    if (why !== undefined) this.#context.explain(`OTA mode could not do ${name}: ${why}`);
  }
}
