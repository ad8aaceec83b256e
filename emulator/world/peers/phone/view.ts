/** What a phone's screen would show, as plain JSON. Names come from the air, and must be shown as text. */
import type { Step } from '../../../config/phone-steps.ts';

export interface PhoneView {
  /** Since the last scan began, in the order first heard. In a crowd, those that can be connected to are kept. */
  readonly heard: readonly AdvertiserView[];
  readonly connection: ConnectionView | undefined;
  readonly prompt: Prompt | undefined;
  /** The step under way. */
  readonly step: Step | undefined;
  /** Why the last step failed, or the link was lost. The next step from outside, or a good round, clears it. */
  readonly error: string | undefined;
}

export interface AdvertiserView {
  readonly address: string;
  readonly addressType: number;
  readonly name: string | undefined;
  readonly services: readonly string[];
  readonly rssi: number;
  readonly connectable: boolean;
}

export interface ConnectionView {
  readonly address: string;
  readonly name: string | undefined;
  readonly mtu: number;
  readonly security: 'none' | 'encrypted' | 'authenticated';
  readonly bonded: boolean;
  /** Empty until discovered. */
  readonly services: readonly ServiceView[];
}

interface ServiceView {
  readonly uuid: string;
  readonly characteristics: readonly CharacteristicView[];
}

export interface CharacteristicView {
  readonly uuid: string;
  readonly handle: number;
  /** Such as `read`, `writeWithoutResponse` and `notify`. */
  readonly properties: readonly string[];
  readonly subscribed: boolean;
  /** The last value that was read or notified. */
  readonly hex: string | undefined;
}

/** `enter` awaits an answer with `passkey`, `confirm` one with `accept`, and `display` none. */
export type Prompt =
  { readonly kind: 'enter' } | { readonly kind: 'display' | 'confirm'; readonly passkey: number };
