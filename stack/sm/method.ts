/** Phase 1 of pairing: what this device offers, and what two offers come to (Core Vol 3, Part H, 2.3.5.1). */
import type { Role } from '../../radio/link.ts';
import { Failure } from './failure.ts';
import { MAX_KEY_BYTES, type Strength } from './keys.ts';
import { AuthReq, IoCapability, KeyDistribution, type Features } from './pdu.ts';
import type { Settings } from './settings.ts';

/** This device's part in the method. Passkey Entry has two. */
export type Method = 'just works' | 'compare' | 'display passkey' | 'enter passkey' | 'out of band';

export interface Agreement {
  readonly own: Features;
  readonly peer: Features;
  readonly method: Method;
  readonly strength: Strength;
  readonly bonding: boolean;
  /** Sets of `KeyDistribution`. */
  readonly keysToSend: number;
  readonly keysToReceive: number;
}

const { displayOnly, displayYesNo, keyboardOnly, noInputNoOutput, keyboardDisplay } = IoCapability;

/** This device's Pairing Request, or its Pairing Response to `request`. */
export function offer(
  settings: Settings,
  { request, withoutBond }: { request: Features | undefined; withoutBond: boolean },
): Features {
  const prefersMitm = settings.required.mitmIfPossible && settings.ioCapability !== noInputNoOutput;
  const authReq =
    (settings.authReq | (prefersMitm ? AuthReq.mitm : 0)) & ~(withoutBond ? AuthReq.bonding : 0);
  const mayBond = authReq & (request?.authReq ?? authReq) & AuthReq.bonding;
  const keys = mayBond ? KeyDistribution.encKey | KeyDistribution.idKey : 0;
  return {
    ioCapability: settings.ioCapability,
    oobDataFlag: settings.legacyOob || settings.scOob?.remote ? 1 : 0,
    authReq,
    maxKeyBytes: MAX_KEY_BYTES,
    initiatorKeys: keys & (request?.initiatorKeys ?? keys),
    responderKeys: keys & (request?.responderKeys ?? keys),
  };
}

/** Throws a `Failure` if the offers come to less than the settings require. */
export function agree(settings: Settings, role: Role, own: Features, peer: Features): Agreement {
  requireValid(peer);
  const shared = own.authReq & peer.authReq;
  const secureConnections = Boolean(shared & AuthReq.secureConnections);
  const method = selectMethod(role, own, peer, secureConnections);
  const initiatorKeys = own.initiatorKeys & peer.initiatorKeys;
  const responderKeys = own.responderKeys & peer.responderKeys;
  const agreement = {
    own,
    peer,
    method,
    strength: { authenticated: method !== 'just works', secureConnections, keyBytes: peer.maxKeyBytes },
    bonding: Boolean(shared & AuthReq.bonding),
    keysToSend: role === 'central' ? initiatorKeys : responderKeys,
    keysToReceive: role === 'central' ? responderKeys : initiatorKeys,
  };
  requireOobIfSet(settings, agreement);
  requireSufficient(settings, agreement);
  return agreement;
}

/** Tables 2.6 and 2.7. */
function selectMethod(role: Role, own: Features, peer: Features, secureConnections: boolean): Method {
  const oob = secureConnections ? own.oobDataFlag | peer.oobDataFlag : own.oobDataFlag & peer.oobDataFlag;
  if (oob) return 'out of band';
  if (!((own.authReq | peer.authReq) & AuthReq.mitm)) return 'just works';
  return methodByIo(role, own.ioCapability, peer.ioCapability, secureConnections);
}

/** Table 2.8, as the rules that its cells follow. */
function methodByIo(role: Role, own: number, peer: number, secureConnections: boolean): Method {
  const canCompare = (io: number): boolean => io === displayYesNo || io === keyboardDisplay;
  const cannotType = (io: number): boolean => io === displayOnly || io === displayYesNo;

  if (own === noInputNoOutput || peer === noInputNoOutput) return 'just works';
  if (secureConnections && canCompare(own) && canCompare(peer)) return 'compare';
  if (cannotType(own)) return cannotType(peer) ? 'just works' : 'display passkey';
  if (own === keyboardOnly || cannotType(peer)) return 'enter passkey';
  return peer === keyboardOnly || role === 'central' ? 'display passkey' : 'enter passkey';
}

function requireValid({ ioCapability, oobDataFlag, maxKeyBytes }: Features): void {
  const requireAtMost = (field: string, value: number, max: number): void => {
    if (value <= max) return;
    throw new Failure('invalid_parameters', `the peer's ${field} is ${value}, but can be at most ${max}`);
  };
  requireAtMost('IO capability', ioCapability, keyboardDisplay);
  requireAtMost('OOB data flag', oobDataFlag, 1);
  requireAtMost('maximum key size', maxKeyBytes, MAX_KEY_BYTES);
}

/** A device that has out-of-band data pairs in no other way. */
function requireOobIfSet({ legacyOob, scOob, terms }: Settings, { method, strength }: Agreement): void {
  if (method === 'out of band') {
    if (strength.secureConnections ? scOob : legacyOob) return;
    throw new Failure(
      'oob_not_available',
      'the peer pairs with OOB data, and this device has none of that kind',
    );
  }
  if (legacyOob) {
    throw new Failure(
      'oob_not_available',
      `${terms.setLegacyOob} allows OOB pairing only, and the peer has no OOB data`,
    );
  }
  if (scOob) {
    const lack = strength.secureConnections
      ? "neither end has been given the other's OOB data"
      : 'the peer does not offer Secure Connections';
    throw new Failure('oob_not_available', `${terms.useScOob} allows OOB pairing only, and ${lack}`);
  }
}

function requireSufficient({ required, minKeyBytes, terms }: Settings, agreement: Agreement): void {
  const { own, peer, method, strength, bonding } = agreement;
  const unmet = (why: string): Failure =>
    new Failure('authentication_requirements', `${terms.configureSecurity} ${why}`);

  if (strength.keyBytes < minKeyBytes) {
    throw new Failure(
      'encryption_key_size',
      `the peer offers a key of ${strength.keyBytes} bytes, and minimum_key_size is ${minKeyBytes}`,
    );
  }
  if (required.secureConnections && !strength.secureConnections) {
    throw unmet('requires Secure Connections (flags bit 2), and this would be legacy pairing');
  }
  if (required.oobBothWays && method === 'out of band' && !(own.oobDataFlag && peer.oobDataFlag)) {
    throw new Failure(
      'oob_not_available',
      `${terms.configureSecurity} requires OOB data from both devices (flags bit 6), and ${own.oobDataFlag ? 'the peer' : 'this device'} has been given none`,
    );
  }
  if (required.mitm && !strength.authenticated) {
    throw unmet(
      `requires MITM protection (flags bit 0), and io_capabilities ${own.ioCapability} here with ${peer.ioCapability} at the peer allow only Just Works`,
    );
  }
  if (required.bonding && !bonding) {
    throw unmet('requires bonding (flags bit 1), and the peer is not bondable');
  }
}
