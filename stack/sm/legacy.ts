/** Phase 2 of LE legacy pairing (Core Vol 3, Part H, 2.3.5.2 to 2.3.5.5). */
import { commitAndReveal, obtainPasskey, type Pairing } from './authentication.ts';
import { c1, s1, ZERO_VALUE } from './crypto.ts';
import type { Steps } from './exchange.ts';
import { encodeFeatures, encodePdu } from './pdu.ts';

/** Gives the short-term key. */
export function* authenticateLegacy(pairing: Pairing): Steps<Buffer> {
  const { exchange } = pairing;
  const [request, response] = exchange.initiatorFirst(pairing.own, pairing.peer);
  const preq = encodePdu('Pairing Request', encodeFeatures(request));
  const pres = encodePdu('Pairing Response', encodeFeatures(response));
  const [ia, ra] = exchange.initiatorFirst(exchange.link.localAddress, exchange.link.peerAddress);

  const tk = yield* temporaryKey(pairing);
  const confirmOf = (nonce: Buffer): Buffer => c1(tk, nonce, preq, pres, ia, ra);
  const nonces = yield* commitAndReveal(pairing, { own: confirmOf, peer: confirmOf });
  const [initiatorNonce, responderNonce] = exchange.initiatorFirst(nonces.own, nonces.peer);
  return s1(tk, responderNonce, initiatorNonce);
}

function* temporaryKey(pairing: Pairing): Steps<Buffer> {
  if (pairing.method === 'just works') return ZERO_VALUE;
  // Data that is set is always used: `agree` allows no other method then.
  return pairing.settings.legacyOob ?? (yield* obtainPasskey(pairing));
}
