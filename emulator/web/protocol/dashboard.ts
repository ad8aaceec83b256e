/** The dashboard's feed. */
import type { CharacteristicView, NodeState, ServiceView } from './node-state.ts';
import type { Row } from './rows.ts';

/** In metres. */
export type Point = readonly [x: number, y: number];

/** What one page shows. Where a name is absent or unknown, the server chooses. */
export interface Selection {
  readonly node?: string;
  readonly phone?: string;
}

/** Where the nodes began, which is what the map is drawn around. */
export interface MapArea {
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
  readonly hostAttached: boolean;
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
  readonly text: string;
  readonly strikes: number;
}

export interface SelectedNode extends NodeState {
  /** Where a host can attach. */
  readonly ports: readonly string[];
  /** False on a real adapter. */
  readonly simulated: boolean;
  /** The name that its dialect gives to being out of memory, for the button that fails a command. */
  readonly outOfMemory: string | undefined;
}

export interface ParameterView {
  readonly name: string;
  readonly type: string;
  /** What it accepts, in words. */
  readonly accepts: string;
  /** Zero, or no bytes, in the form that the control API takes. */
  readonly blank: number | string;
}

/** A command that the console offers. */
export interface CommandView {
  readonly name: string;
  readonly class: string;
  readonly emulated: boolean;
  readonly parameters: readonly ParameterView[];
}

export interface ScanResultView {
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
  readonly heard: readonly ScanResultView[];
  readonly link: PhoneLinkView | undefined;
  readonly prompt: PairingPrompt | undefined;
  /** The step under way, such as `connect`. */
  readonly doing: string | undefined;
  readonly error: string | undefined;
}

/** The parts of a frame that are sent whole. */
export interface Sections {
  readonly timeUs: number;
  readonly clock: ClockView;
  readonly area: MapArea;
  readonly links: readonly LinkView[];
  readonly faults: readonly FaultView[];
  /** Null in an empty world. */
  readonly selected: SelectedNode | null;
  /** Null in a world that has no phone. */
  readonly phone: PhoneScreen | null;
}

/** What has changed since the last frame. */
export interface Frame extends Partial<Sections> {
  /** In the first frame of a feed, which has everything: the id to ask for the next one with. */
  readonly feed?: string;
  readonly nodes?: readonly NodeView[];
  /** New rows, after any that have only counted up. */
  readonly rows?: readonly Row[];
}
