/** What a phone knows of its one connection, kept up to date from the chip's events. */
import { propertyNames } from '../../../../gatt-db/table.ts';
import { formatUuid, Uuids } from '../../../../gatt-db/uuid.ts';
import { NO_BYTES, pack } from '../../../../radio/base/bytes.ts';
import { NO_HANDLE } from '../../../../stack/bgapi/common/placeholders.ts';
import { GattAttOpcode, LeConnectionSecurity } from '../../../../stack/bgapi/v2/messages/enums.ts';
import type { EventName, EventParams, V2Api } from '../../../../stack/bgapi/v2/messages/index.ts';
import { results, resultTable } from '../../../../stack/bgapi/v2/messages/results.ts';
import { DEFAULT_MTU } from '../../../../stack/gatt/att/pdus.ts';
import type { AppChip, AppEvent, AppListener } from '../../scripts/app.ts';
import type { Declaration, GattCache, Service } from './gatt-cache.ts';
import type { TimingFields } from './timing.ts';
import type { AdvertiserView, CharacteristicView, ConnectionView } from './view.ts';

/** For each characteristic; older ones make room. */
const MAX_UNREAD_NOTIFICATIONS = 64;
const SERVICE_CHANGED = formatUuid(Uuids.serviceChanged);

export interface Characteristic extends Declaration {
  subscribed: boolean;
  value: Buffer | undefined;
  /** The notifications that no step has looked at. */
  readonly unread: Buffer[];
}

/** How a procedure or a pairing ended. */
interface Outcome {
  readonly problem: string | undefined;
}

/** What a phone brings to each of its connections. */
export interface LinkOptions {
  /** Absent if it discovers anew on each. */
  readonly cache: GattCache | undefined;
  /** Absent if it discovers at the timing that the link has. */
  readonly discoveryTiming: TimingFields | undefined;
}

type Listen = <Name extends EventName>(name: Name, listener: AppListener<V2Api, Name>) => void;

export class Link {
  readonly connection: number;
  opened = false;
  /** Why it closed, once it has. */
  closed: string | undefined;
  mtu: number = DEFAULT_MTU;
  services: Service[] = [];
  readonly characteristics = new Map<number, Characteristic>();
  discovered = false;
  /** Whether the services and characteristics are those of an earlier visit. */
  fromCache = false;
  /** Each is absent until it has ended. */
  procedure: Outcome | undefined;
  pairing: Outcome | undefined;
  /** The pieces of the read that is under way. */
  received = NO_BYTES;
  readonly #chip: AppChip;
  readonly #peer: AdvertiserView;
  readonly #options: LinkOptions;
  /** The handles that the discovery under way has found. */
  readonly #found = new Set<number>();
  #identity = '';
  /** What to go back to after discovery. */
  #usualTiming: TimingFields | undefined;
  readonly #stops: (() => void)[] = [];
  #securityMode: number = LeConnectionSecurity.level1;
  #bonding: number = NO_HANDLE;

  /** `onChange` is called after each event of this connection. */
  constructor(
    chip: AppChip,
    connection: number,
    peer: AdvertiserView,
    options: LinkOptions,
    onChange: () => void,
  ) {
    this.#chip = chip;
    this.connection = connection;
    this.#peer = peer;
    this.#options = options;
    const on: Listen = (name, listener) => {
      const stop = chip.on(name, (params, event) => {
        listener(params, event);
        onChange();
      });
      this.#stops.push(stop);
    };
    this.#followConnection(on);
    this.#followGatt(on);
  }

  get view(): ConnectionView {
    const all = [...this.characteristics.values()];
    const security = this.#securityMode > LeConnectionSecurity.level2 ? 'authenticated' : 'encrypted';
    return {
      address: this.#peer.address,
      name: this.#peer.name,
      mtu: this.mtu,
      security: this.#securityMode === LeConnectionSecurity.level1 ? 'none' : security,
      bonded: this.#bonding !== NO_HANDLE,
      services: this.services.map((service) => ({
        uuid: service.uuid,
        characteristics: all.filter((each) => contains(service, each)).map(characteristicView),
      })),
    };
  }

  /** The characteristic that a phone with a cache subscribes to, if the server has it. */
  get serviceChanged(): Characteristic | undefined {
    return (
      this.#options.cache && [...this.characteristics.values()].find(({ uuid }) => uuid === SERVICE_CHANGED)
    );
  }

  beginDiscovery(): void {
    this.discovered = this.fromCache = false;
    this.services = [];
    this.#found.clear();
    this.#askForTiming(this.#options.discoveryTiming);
  }

  endDiscovery(completed: boolean): void {
    if (this.#options.discoveryTiming) this.#askForTiming(this.#usualTiming);
    if (!completed) return;
    this.discovered = true;
    for (const handle of this.characteristics.keys())
      if (!this.#found.has(handle)) this.characteristics.delete(handle);
    const characteristics = [...this.characteristics.values()].map(({ uuid, handle, properties }) => ({
      uuid,
      handle,
      properties,
    }));
    this.#options.cache?.set(this.#identity, { services: this.services, characteristics });
  }

  #askForTiming(timing: TimingFields | undefined): void {
    if (timing && this.closed === undefined)
      this.#chip.attempt('le_connection_set_parameters', { connection: this.connection, ...timing });
  }

  #restoreFromCache(): void {
    const cached = this.#options.cache?.get(this.#identity);
    if (!cached) return;
    this.services = [...cached.services];
    for (const declaration of cached.characteristics) this.#declare(declaration);
    this.discovered = this.fromCache = true;
  }

  #declare(declaration: Declaration): void {
    const { handle } = declaration;
    const state = this.characteristics.get(handle) ?? { subscribed: false, value: undefined, unread: [] };
    this.characteristics.set(handle, { ...state, ...declaration });
    this.#found.add(handle);
  }

  #followConnection(on: Listen): void {
    on('le_connection_opened', ({ address, bonding }) => {
      this.#identity = address;
      this.#restoreFromCache();
      this.opened = true;
      this.#bonding = bonding;
    });
    on('le_connection_closed', ({ reason }, event) => {
      this.closed = explained(reason, event);
      for (const stop of this.#stops) stop();
      const keysDiffer =
        reason === results.connection_terminated_due_to_mic_failure &&
        this.#securityMode === LeConnectionSecurity.level1;
      if (keysDiffer) this.#forgetBond();
    });
    on('le_connection_parameters', ({ interval, latency, timeout, security_mode }) => {
      if (!this.#usualTiming || interval !== this.#options.discoveryTiming?.max_interval)
        this.#usualTiming = { min_interval: interval, max_interval: interval, latency, timeout };
      this.#securityMode = security_mode;
      // A bond's keys encrypt the link with no pairing, and so with no sm_bonded.
      if (this.#bonding !== NO_HANDLE && security_mode !== LeConnectionSecurity.level1)
        this.pairing ??= { problem: undefined };
    });
    on('sm_bonded', ({ bonding }) => {
      this.#bonding = bonding;
      this.pairing = { problem: undefined };
    });
    on('sm_bonding_failed', ({ reason }, event) => {
      this.pairing = { problem: explained(reason, event) };
      if (reason === results.pin_or_key_missing) this.#forgetBond();
    });
  }

  /** The peer has lost its half, or holds an older one. Without ours, the next pairing starts afresh. */
  #forgetBond(): void {
    this.#chip.attempt('sm_delete_bonding', { bonding: this.#bonding });
    this.#bonding = NO_HANDLE;
  }

  #followGatt(on: Listen): void {
    on('gatt_mtu_exchanged', ({ mtu }) => (this.mtu = mtu));
    on('gatt_service', ({ service, uuid }) =>
      this.services.push({ uuid: formatUuid(uuid), handle: service }),
    );
    on('gatt_characteristic', ({ characteristic: handle, uuid, properties }) =>
      this.#declare({ uuid: formatUuid(uuid), handle, properties }),
    );
    on('gatt_characteristic_value', (event) => this.#receive(event));
    on('gatt_procedure_completed', ({ result }, event) => {
      this.procedure = { problem: result === results.success ? undefined : explained(result, event) };
    });
  }

  #receive({
    connection,
    characteristic,
    att_opcode,
    value,
  }: EventParams<'gatt_characteristic_value'>): void {
    if (att_opcode === GattAttOpcode.handle_value_indication) {
      this.#chip.attempt('gatt_send_characteristic_confirmation', { connection });
    } else if (att_opcode !== GattAttOpcode.handle_value_notification) {
      this.received = pack(this.received, value);
      return;
    }
    const notified = this.characteristics.get(characteristic);
    if (!notified) return;
    if (notified.uuid === SERVICE_CHANGED && this.#options.cache) {
      this.#options.cache.delete(this.#identity);
      this.discovered = false;
    }
    notified.value = value;
    if (notified.unread.push(value) > MAX_UNREAD_NOTIFICATIONS) notified.unread.shift();
  }
}

function explained(result: number, { why }: AppEvent): string {
  return `${resultTable.describe(result)}${why === undefined ? '' : `: ${why}`}`;
}

/** A service's handle holds the first and the last of its attributes. */
function contains(service: Service, { handle }: Characteristic): boolean {
  return handle >= service.handle >>> 16 && handle <= (service.handle & 0xffff);
}

function characteristicView({
  uuid,
  handle,
  properties,
  subscribed,
  value,
}: Characteristic): CharacteristicView {
  return { uuid, handle, properties: propertyNames(properties), subscribed, hex: value?.toString('hex') };
}
