/** Phase 3 of pairing, on the encrypted link (Core Vol 3, Part H, 3.6). The peripheral sends its keys first. */
import { addressBytes, AddressType, readAddress } from '../../radio/address.ts';
import { pack, uint16 } from '../../radio/base/bytes.ts';
import { RAND_BYTES } from '../../radio/link.ts';
import type { Pairing } from './authentication.ts';
import { shortened, VALUE_BYTES, ZERO_VALUE } from './crypto.ts';
import type { Exchange, Steps } from './exchange.ts';
import { Failure } from './failure.ts';
import type { Identity, LongTermKey } from './keys.ts';
import type { LocalIdentity } from './local-identity.ts';
import { KeyDistribution } from './pdu.ts';

const EDIV_VALUES = 0x10000;

/** What the two ends gave each other. Each distributes the key that it will be asked for as a peripheral. */
interface Distributed {
  readonly ownKey: LongTermKey | undefined;
  readonly peerKey: LongTermKey | undefined;
  readonly peerIdentity: Identity | undefined;
}

export function* distributeKeys(pairing: Pairing, identity: LocalIdentity): Steps<Distributed> {
  if (pairing.exchange.isInitiator) {
    const received = yield* receiveKeys(pairing);
    return { ...received, ownKey: sendKeys(pairing, identity) };
  }
  const ownKey = sendKeys(pairing, identity);
  return { ...(yield* receiveKeys(pairing)), ownKey };
}

/** Secure Connections has derived its long-term key already, and ignores that bit. */
function includesLtk({ strength }: Pairing, keys: number): boolean {
  return !strength.secureConnections && Boolean(keys & KeyDistribution.encKey);
}

function sendKeys(pairing: Pairing, identity: LocalIdentity): LongTermKey | undefined {
  const { exchange, keysToSend } = pairing;
  const key = includesLtk(pairing, keysToSend) ? newLtk(pairing) : undefined;
  if (key) {
    exchange.send('Encryption Information', key.ltk);
    exchange.send('Central Identification', pack(uint16(key.ediv), key.rand));
  }
  if (keysToSend & KeyDistribution.idKey) {
    const { address } = identity;
    exchange.send('Identity Information', identity.durableIrk());
    exchange.send('Identity Address Information', pack(address.type, addressBytes(address.value)));
  }
  return key;
}

function newLtk({ random, strength }: Pairing): LongTermKey {
  return {
    ltk: shortened(random.bytes(VALUE_BYTES), strength.keyBytes),
    ediv: random.below(EDIV_VALUES),
    rand: random.bytes(RAND_BYTES),
  };
}

function* receiveKeys(pairing: Pairing): Steps<Omit<Distributed, 'ownKey'>> {
  const { exchange, keysToReceive } = pairing;
  return {
    peerKey: includesLtk(pairing, keysToReceive) ? yield* receiveLtk(exchange) : undefined,
    peerIdentity: keysToReceive & KeyDistribution.idKey ? yield* receiveIdentity(exchange) : undefined,
  };
}

function* receiveLtk(exchange: Exchange): Steps<LongTermKey> {
  const ltk = yield* exchange.receive('Encryption Information');
  const id = yield* exchange.receive('Central Identification');
  return { ltk, ediv: id.readUInt16LE(), rand: id.subarray(-RAND_BYTES) };
}

function* receiveIdentity(exchange: Exchange): Steps<Identity> {
  const irk = yield* exchange.receive('Identity Information');
  const data = yield* exchange.receive('Identity Address Information');
  const type = data.readUInt8();
  if (type !== AddressType.public && type !== AddressType.random) {
    throw new Failure(
      'invalid_parameters',
      `the peer's identity address has type ${type}, but must have 0 or 1`,
    );
  }
  // A key of zeros says that the peer uses no private addresses (3.6.4).
  return { address: { value: readAddress(data, 1), type }, irk: irk.equals(ZERO_VALUE) ? undefined : irk };
}
