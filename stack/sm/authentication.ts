/** What the two kinds of phase 2, legacy pairing and Secure Connections, have in common. */
import { uint32 } from '../../radio/base/bytes.ts';
import type { Random } from '../../radio/base/random.ts';
import { padded, VALUE_BYTES } from './crypto.ts';
import type { Exchange, Steps } from './exchange.ts';
import { Failure } from './failure.ts';
import type { Agreement, Method } from './method.ts';
import type { Settings } from './settings.ts';
import type { User } from './user.ts';

/** A pairing whose features have been exchanged. */
export interface Pairing extends Agreement {
  readonly exchange: Exchange;
  readonly user: User;
  readonly settings: Settings;
  readonly random: Random;
}

/** A value that each end has. */
export interface Both<T> {
  readonly own: T;
  readonly peer: T;
}

/** How each end's confirm value follows from its nonce. */
type ConfirmFunctions = Both<(nonce: Buffer) => Buffer>;

const LIKELY_CAUSES: Partial<Record<Method, string>> = {
  'display passkey': 'the passkey entered at the peer is not the one displayed here',
  'enter passkey': "the passkey entered here is not the peer's",
  'out of band': 'the two ends do not have matching OOB data',
};

/** Shows or asks for the passkey, and gives it as a 128-bit value. */
export function* obtainPasskey({ method, user, settings }: Pairing): Steps<Buffer> {
  if (method === 'enter passkey') return padded(uint32(yield* user.enterPasskey()));
  const passkey = settings.passkeyToDisplay();
  user.displayPasskey(passkey);
  return padded(uint32(passkey));
}

export function requireConfirmed({ method }: Pairing, claimed: Buffer, computed: Buffer): void {
  if (claimed.equals(computed)) return;
  const cause = LIKELY_CAUSES[method] ?? 'it was computed from other values than this end saw';
  throw new Failure('confirm_value_failed', `the peer's confirm value is wrong: ${cause}`);
}

/** Both ends commit to a nonce with Pairing Confirm, and then reveal it. Gives the nonces. */
export function* commitAndReveal(pairing: Pairing, confirmOf: ConfirmFunctions): Steps<Both<Buffer>> {
  const { exchange, random } = pairing;
  const own = random.bytes(VALUE_BYTES);
  const ownConfirm = confirmOf.own(own);
  const peerConfirm = yield* exchange.trade('Pairing Confirm', ownConfirm, (confirm) => {
    if (!confirm.equals(ownConfirm)) return confirm;
    throw new Failure('confirm_value_failed', "the peer sent this device's own confirm value back");
  });
  return yield* exchange.trade('Pairing Random', own, (peer) => {
    requireConfirmed(pairing, peerConfirm, confirmOf.peer(peer));
    return { own, peer };
  });
}
