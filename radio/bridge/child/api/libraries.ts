/**
 * The public APIs of noble and bleno, as far as the bridge uses them. They are declared here because the
 * project must compile where the optional packages are absent, and their own typings leave things out.
 */
import type { EventEmitter } from 'node:events';
import { reversed } from '../../../base/bytes.ts';
import type { NobleTiming } from './noble-timing.ts';

/** Whether the libraries stand on CoreBluetooth, where some calls mean less, and some end the process. */
export function onMacos(): boolean {
  return process.platform === 'darwin';
}

export interface Noble extends EventEmitter<{ discover: [NoblePeripheral]; stateChange: [string] }> {
  readonly state: string;
  /** `unknown` where the system keeps it to itself. */
  readonly address: string;
  startScanning(serviceUuids: [], allowDuplicates: true): void;
  stopScanning(): void;
}

/** A string on macOS and Windows. */
export type NobleError = Error | string | null | undefined;

interface NobleAdvertisement {
  readonly localName?: string;
  readonly txPowerLevel?: number;
  readonly manufacturerData?: Buffer;
  readonly serviceUuids?: readonly string[];
  readonly serviceData?: readonly { readonly uuid: string; readonly data: Buffer }[];
}

export interface NoblePeripheral extends EventEmitter<{
  connect: [error: NobleError];
  disconnect: [reason?: number];
  rssiUpdate: [rssi: number];
}> {
  readonly id: string;
  readonly address: string;
  readonly addressType: string;
  readonly connectable: boolean;
  readonly advertisement: NobleAdvertisement;
  readonly rssi: number;
  readonly mtu: number | null;
  connect(timing: NobleTiming): void;
  cancelConnect(): void;
  disconnect(): void;
  updateRssi(): void;
  discoverServicesAsync(uuids: []): Promise<NobleService[]>;
}

interface NobleService {
  readonly uuid: string;
  discoverCharacteristicsAsync(uuids: []): Promise<NobleCharacteristic[]>;
}

export interface NobleCharacteristic extends EventEmitter<{
  data: [value: Buffer, isNotification: boolean];
}> {
  readonly uuid: string;
  readonly properties: readonly string[];
  discoverDescriptorsAsync(): Promise<NobleDescriptor[]>;
  readAsync(): Promise<Buffer>;
  writeAsync(value: Buffer, withoutResponse: boolean): Promise<void>;
  notifyAsync(enabled: boolean): Promise<void>;
}

interface NobleDescriptor {
  readonly uuid: string;
  readValueAsync(): Promise<Buffer>;
  writeValueAsync(value: Buffer): Promise<void>;
}

interface BlenoEvents {
  stateChange: [state: string];
  advertisingStartError: [error: Error];
  servicesSetError: [error: Error];
  /** macOS has none of the last four. */
  accept: [address: string];
  disconnect: [];
  mtuChange: [mtu: number];
  rssiUpdate: [rssi: number];
}

export interface BlenoCharacteristicOptions {
  readonly uuid: string;
  readonly properties: readonly string[];
  readonly descriptors: readonly object[];
  /** On macOS `answer` throws without a value, even after an error. */
  onReadRequest(offset: number, answer: (error: number, value: Buffer) => void): void;
  onWriteRequest(
    value: Buffer,
    offset: number,
    withoutResponse: boolean,
    answer: (error: number) => void,
  ): void;
  onSubscribe(maxValueBytes: number, push: (value: Buffer) => void): void;
  onUnsubscribe(): void;
  /** The central has confirmed an indication. */
  onIndicate(): void;
}

export interface Bleno extends EventEmitter<BlenoEvents> {
  readonly state: string;
  readonly PrimaryService: new (options: { uuid: string; characteristics: readonly object[] }) => object;
  readonly Characteristic: new (options: BlenoCharacteristicOptions) => object;
  readonly Descriptor: new (options: { uuid: string; value: Buffer }) => object;
  setServices(services: readonly object[]): void;
  startAdvertising(name: string, serviceUuids: readonly string[]): void;
  /** Does nothing on macOS. */
  startAdvertisingWithEIRData(data: Buffer, scanResponse: Buffer): void;
  stopAdvertising(): void;
  updateRssi(): void;
  disconnect(): void;
}

/** The names that both libraries give a characteristic's properties, from bit 0 up. */
const PROPERTY_NAMES = [
  'broadcast',
  'read',
  'writeWithoutResponse',
  'write',
  'notify',
  'indicate',
  'authenticatedSignedWrites',
  'extendedProperties',
];

export function propertyBits(names: readonly string[]): number {
  return PROPERTY_NAMES.reduce((bits, name, bit) => (names.includes(name) ? bits | (1 << bit) : bits), 0);
}

export function propertyNames(bits: number): string[] {
  return PROPERTY_NAMES.filter((_, bit) => bits & (1 << bit));
}

const BASE_UUID_TAIL = '00001000800000805f9b34fb';

/** A UUID in wire order, 16 bits long where it can be. noble drops leading zeros on some systems. */
export function uuidBytes(text: string): Buffer {
  const full = text.length > 8 ? text.toLowerCase() : text.padStart(8, '0') + BASE_UUID_TAIL;
  const isShort = full.startsWith('0000') && full.endsWith(BASE_UUID_TAIL);
  return Buffer.from(isShort ? full.slice(4, 8) : full, 'hex').reverse();
}

export function uuidText(uuid: Buffer): string {
  return reversed(uuid).toString('hex');
}
