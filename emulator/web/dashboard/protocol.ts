/** What the server tells the page. It is private to the two, and imports nothing, so that both can compile it. */

/** In metres. */
export type Point = readonly [x: number, y: number];

export type Layer = 'host' | 'advertising' | 'link' | 'att' | 'smp';

/** What one browser is looking at. Where a name is absent or unknown, the server chooses. */
export interface Interest {
  readonly node?: string;
  readonly phone?: string;
}

/** Where the nodes began, which is what the map is drawn around. */
export interface Site {
  readonly centre: Point;
  /** Of an ellipse that holds them. */
  readonly radiiMetres: Point;
}

export interface ClockView {
  readonly mode: 'real' | 'manual' | 'skip' | 'lockstep';
  readonly speed: number;
  readonly paused: boolean;
  /** A real adapter ties it to the wall clock. */
  readonly locked: boolean;
}

export interface NodeView {
  readonly name: string;
  readonly kind: string;
  /** The crowd that it is one of. */
  readonly crowd: string | undefined;
  readonly position: Point;
  readonly advertising: boolean;
  readonly scanning: boolean;
  readonly off: boolean;
}

export interface LinkView {
  readonly central: string;
  readonly peripheral: string;
  /** In the weaker direction, from where the two are now. */
  readonly signalDbm: number;
  /** The share of packets that noise spoils at that strength. */
  readonly loss: number;
}

export interface FaultView {
  readonly id: number;
  readonly node: string;
  readonly action: string;
  readonly detail: string;
}

/** One line of the sequence chart. */
export interface Row {
  readonly id: number;
  readonly timeUs: number;
  /** How many alike it stands for. It shows the latest. */
  readonly count: number;
  readonly arrow: 'command' | 'response' | 'event' | 'sent' | 'received' | 'none';
  /** Absent on a note, which no choice of layers hides. */
  readonly layer?: Layer;
  readonly title: string;
  readonly detail: string;
  /** It passed between the chip and the app on it, and no host saw it. */
  readonly byApp?: boolean;
  /** The other end of a packet. */
  readonly peer?: string | undefined;
  readonly why?: string | undefined;
  readonly problem?: boolean;
}

export interface AdvertisingView {
  readonly set: number;
  readonly format: string;
  readonly address: string;
  readonly intervalUs: number;
  readonly txPowerDbm: number;
  readonly name: string | undefined;
  readonly data: string;
  readonly scanResponse: string;
}

export interface ConnectionView {
  /** Only a chip's stack has these three. */
  readonly handle?: number;
  readonly mtu?: number;
  readonly security?: string;
  readonly peer: string;
  readonly role: 'central' | 'peripheral';
  readonly intervalUs: number;
  readonly timeoutUs: number;
  readonly phy: string;
  readonly rssiDbm: number;
}

export interface ValueView {
  readonly hex: string;
  /** Such as `21.5 °C`, or the bytes as text. */
  readonly meaning: string | undefined;
}

export interface CharacteristicView {
  /** Of its value. */
  readonly handle: number;
  readonly uuid: string;
  readonly name: string | undefined;
  /** Absent where the host holds it, or the phone has not read it. */
  readonly value: ValueView | undefined;
}

export interface ServiceView<Characteristic = CharacteristicView> {
  readonly uuid: string;
  readonly name: string | undefined;
  readonly characteristics: readonly Characteristic[];
}

export interface BondView {
  readonly handle: number;
  readonly peer: string;
  readonly strength: string;
}

export interface TimerView {
  readonly handle: number;
  readonly periodUs: number;
  readonly dueUs: number;
  readonly repeats: boolean;
}

export interface StoreEntryView {
  readonly key: number;
  readonly owner: 'user' | 'bond' | 'system';
  readonly label: string;
  /** With its overhead. */
  readonly bytes: number;
  /** Absent for keys and bonds, which on a real adapter are real secrets. */
  readonly value: string | undefined;
}

export interface ChipView {
  readonly state: string;
  readonly services: readonly ServiceView[];
  readonly bonds: readonly BondView[];
  readonly timers: readonly TimerView[];
  readonly store: { readonly capacityBytes: number; readonly entries: readonly StoreEntryView[] };
}

/** The node that the browser is looking at. */
export interface Inspection {
  readonly name: string;
  readonly kind: string;
  readonly address: string;
  /** Where a host can attach, and whether one has. */
  readonly ports: readonly string[];
  readonly hostAttached: boolean;
  /** False on a real adapter. */
  readonly simulated: boolean;
  readonly advertising: readonly AdvertisingView[];
  readonly connections: readonly ConnectionView[];
  readonly chip: ChipView | undefined;
}

export interface HeardView {
  readonly address: string;
  readonly name: string | undefined;
  readonly rssiDbm: number;
  readonly connectable: boolean;
}

export interface RemoteCharacteristicView extends CharacteristicView {
  readonly readable: boolean;
  readonly writable: boolean;
  /** Absent if it neither notifies nor indicates. */
  readonly subscribed: boolean | undefined;
}

export interface PhoneLinkView {
  readonly peer: string;
  readonly mtu: number;
  readonly security: 'none' | 'encrypted' | 'authenticated';
  readonly bonded: boolean;
  readonly services: readonly ServiceView<RemoteCharacteristicView>[];
}

export type PairingPrompt =
  { readonly kind: 'enter' } | { readonly kind: 'display' | 'confirm'; readonly passkey: number };

export interface PhoneScreen {
  readonly name: string;
  readonly heard: readonly HeardView[];
  readonly link: PhoneLinkView | undefined;
  readonly prompt: PairingPrompt | undefined;
  /** The step under way, such as `connect`. */
  readonly doing: string | undefined;
  readonly error: string | undefined;
}

/** The parts of the picture that are sent whole. */
export interface Sections {
  readonly timeUs: number;
  readonly clock: ClockView;
  readonly site: Site;
  readonly links: readonly LinkView[];
  readonly faults: readonly FaultView[];
  /** Null in an empty world. */
  readonly inspection: Inspection | null;
  /** Null in a world that has no phone. */
  readonly phone: PhoneScreen | null;
}

/** What has changed since the last frame. The first frame of a feed has everything. */
export interface Frame extends Partial<Sections> {
  readonly nodes?: readonly NodeView[];
  /** New rows, after any that have only counted up. */
  readonly rows?: readonly Row[];
}
