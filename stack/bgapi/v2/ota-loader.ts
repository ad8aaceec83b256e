/**
 * OTA mode: a small application on the same stack, deaf and silent on the UART. It advertises, serves one
 * client's update, and when that client has gone either starts the application or advertises again.
 */
import { MemoryFlash, PsStore } from '../../../ps-store/store.ts';
import { OTA_TX_DECI_DBM, otaName, otaPayload } from '../../dfu/ota-advertising.ts';
import { CONTROL_ID, otaDatabase } from '../../dfu/ota-database.ts';
import { OtaSession } from '../../dfu/ota-session.ts';
import type { Boot, Program, Tables } from '../dialect.ts';
import type { Command } from '../messages.ts';
import { Application } from './application.ts';
import { GattAttOpcode, LeGapConnectableMode, LeGapDiscoverableMode } from './messages/enums.ts';
import type { CommandName, CommandParams, EventParams } from './messages/index.ts';

const ADVERTISING_SET = 0;
/** In place of the application's version. */
const NO_APPLICATION = 0;
const PacketType = { advertising: 0, scanResponse: 1 } as const;

type WriteRequest = EventParams<'gatt_server_user_write_request'>;

export class OtaLoader implements Program {
  readonly #context: Boot['context'];
  readonly #application: Application;
  #session: OtaSession;

  constructor(tables: Tables, boot: Boot) {
    const { context } = boot;
    const { store, clock, identity } = context;
    const { intact, version } = store.application;
    this.#context = context;
    this.#session = new OtaSession(store);
    this.#application = new Application(tables, {
      ...boot,
      context: {
        ...context,
        // The loader knows nothing of the application's bonds, and leaves them as they are.
        store: new PsStore(new MemoryFlash()),
        externalBonding: false,
        database: otaDatabase(otaName(store), boot.version.bootloader, intact ? version : NO_APPLICATION),
      },
      // As any application does, it acts once the stack has finished what it was doing.
      emit: ({ name, params }) => {
        if (name === 'le_connection_closed') clock.after(0, () => this.#endSession());
        if (name === 'gatt_server_user_write_request')
          clock.after(0, () => this.#serveWrite(params as WriteRequest));
      },
    });
    const { data, scanResponse } = otaPayload(store, identity);
    this.#call('system_set_tx_power', { power: OTA_TX_DECI_DBM });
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

  #serveWrite(request: WriteRequest): void {
    const { connection, characteristic, att_opcode, value } = request;
    const session = this.#session;
    const isControl = this.#application.firmware.context.database.at(characteristic)?.id === CONTROL_ID;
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
    const why = this.#application.execute({ kind: 'command', name, params })?.why;
    if (why !== undefined) this.#context.explain(`OTA mode could not do ${name}: ${why}`);
  }
}
