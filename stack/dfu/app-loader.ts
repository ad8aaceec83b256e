/**
 * OTA mode: a small application on the same stack, deaf and silent on the UART. It advertises, serves one
 * client's update, and when that client has gone either starts the application or advertises again.
 */
import { MemoryFlash, PsStore } from '../../ps-store/store.ts';
import { dispatch } from '../bgapi/dispatch.ts';
import { GattAttOpcode, LeGapConnectableMode, LeGapDiscoverableMode } from '../bgapi/enums.ts';
import { handlers } from '../bgapi/handlers/index.ts';
import type { Command, CommandName, CommandParams, EventName, EventParams } from '../bgapi/messages.ts';
import type { Context } from '../context.ts';
import { Firmware } from '../firmware.ts';
import type { Program } from '../program.ts';
import { OTA_TX_POWER, otaName, otaPayload } from './ota-advertising.ts';
import { CONTROL_ID, otaDatabase } from './ota-database.ts';
import { OtaSession } from './ota-session.ts';

const ADVERTISING_SET = 0;
/** In place of the application's version. */
const NO_APPLICATION = 0;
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
    const { store, clock, identity } = context;
    const { intact, version } = store.application;
    this.#context = context;
    this.#session = new OtaSession(store);
    this.#firmware = new Firmware({
      ...context,
      // The loader knows nothing of the application's bonds, and leaves them as they are.
      store: new PsStore(new MemoryFlash()),
      database: otaDatabase(otaName(store), bootloaderVersion, intact ? version : NO_APPLICATION),
      emit: (event, params) => {
        const listener = this.#listeners[event];
        // As any application does, it acts once the stack has finished what it was doing.
        if (listener) clock.after(0, () => listener(params));
      },
    });
    const { data, scanResponse } = otaPayload(store, identity);
    this.#call('system_set_tx_power', { power: OTA_TX_POWER });
    this.#setPacket(PacketType.advertising, data);
    this.#setPacket(PacketType.scanResponse, scanResponse);
    this.#advertise();
  }

  execute({ name }: Command): undefined {
    this.#context.mistake(
      'dfu-sequence',
      `${name} gets no answer: in OTA mode the device does not use its UART`,
    );
  }

  #advertise(): void {
    this.#call('le_gap_start_advertising', {
      handle: ADVERTISING_SET,
      discover: LeGapDiscoverableMode.user_data,
      connect: LeGapConnectableMode.connectable_scannable,
    });
  }

  #setPacket(scan_rsp: number, adv_data: Buffer): void {
    this.#call('le_gap_bt5_set_adv_data', { handle: ADVERTISING_SET, scan_rsp, adv_data });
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
