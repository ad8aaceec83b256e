/**
 * How one connection gets its security (Core Vol 3, Part H, 2.1 and 2.4). The central decides: it encrypts
 * with a key that it has, or else it pairs. A peripheral can only ask it to, with a Security Request.
 *
 * Pairing has three phases: the feature exchange; authentication, which ends in an encrypted link; and the
 * distribution of the keys that a bond keeps.
 */
import { pack } from '../../radio/base/bytes.ts';
import type { Random } from '../../radio/base/random.ts';
import type { Connection } from '../core/connection.ts';
import type { Context } from '../core/context.ts';
import type { KnownPeers } from '../core/known-peers.ts';
import type { Pairing } from './authentication.ts';
import type { BackOff } from './back-off.ts';
import type { BondStore } from './bond-store.ts';
import { shortened } from './crypto.ts';
import type { Exchange, Steps } from './exchange.ts';
import { Failure } from './failure.ts';
import { distributeKeys } from './key-distribution.ts';
import { securityLevelOf, ZERO_KEY_ID, type Identity, type Keys } from './keys.ts';
import { authenticateLegacy } from './legacy.ts';
import type { LocalIdentity } from './local-identity.ts';
import { agree, offer, type Agreement } from './method.ts';
import { AuthReq, decodeFeatures, encodeFeatures, type Features } from './pdu.ts';
import { authenticateSecurely } from './secure-connections.ts';
import type { Settings } from './settings.ts';
import { User } from './user.ts';

/** What the connections of one device share. */
export interface SecurityParts {
  readonly context: Context;
  readonly settings: Settings;
  readonly bonds: BondStore;
  readonly knownPeers: KnownPeers;
  readonly identity: LocalIdentity;
  readonly random: Random;
  /** Lets the other connections know that their bond may have been replaced. */
  readonly bondAdded: () => void;
}

export class Procedures {
  readonly #parts: SecurityParts;
  readonly #connection: Connection;
  readonly #backOff: BackOff;
  /** Of a pairing on this connection that made no bond. They serve until it closes. */
  #unbondedKeys: Keys | undefined;

  constructor(parts: SecurityParts, connection: Connection, backOff: BackOff) {
    this.#parts = parts;
    this.#connection = connection;
    this.#backOff = backOff;
  }

  /** The host has asked for security. */
  *start(exchange: Exchange): Steps {
    if (exchange.isInitiator) {
      const keys = this.#sufficientKeys(0);
      yield* keys ? this.#resume(exchange, keys) : this.#pairAsInitiator(exchange);
    } else {
      this.requestSecurity(exchange);
      yield* this.#followCentral(exchange);
    }
  }

  requestSecurity(exchange: Exchange): void {
    exchange.send('Security Request', pack(this.#parts.settings.authReq));
  }

  /** The peer has asked for security. */
  respond(exchange: Exchange): Steps {
    return exchange.isInitiator ? this.#serveSecurityRequest(exchange) : this.#followCentral(exchange);
  }

  get #keys(): Keys | undefined {
    return this.#unbondedKeys ?? this.#parts.bonds.get(this.#connection.bonding)?.keys;
  }

  /** The keys at hand, if a central can encrypt with them and they satisfy both ends. */
  #sufficientKeys(peerAuthReq: number): Keys | undefined {
    const { settings } = this.#parts;
    const keys = this.#keys;
    if (!keys?.central || !settings.accepts(keys.strength)) return undefined;
    const bondWanted = settings.required.bonding || peerAuthReq & settings.authReq & AuthReq.bonding;
    if (bondWanted && keys === this.#unbondedKeys) return undefined;
    return peerAuthReq & AuthReq.mitm && !keys.strength.authenticated ? undefined : keys;
  }

  *#serveSecurityRequest(exchange: Exchange): Steps {
    const keys = this.#sufficientKeys((yield* exchange.receive('Security Request')).readUInt8());
    if (keys) {
      yield* this.#resume(exchange, keys);
    } else {
      yield* this.#admit(exchange);
      yield* this.#pairAsInitiator(exchange);
    }
  }

  *#followCentral(exchange: Exchange): Steps {
    const { kind } = yield* exchange.peekAtCentral();
    yield* kind === 'key request' ? this.#resume(exchange, this.#keys) : this.#pairAsResponder(exchange);
  }

  /** Encrypts with the keys of an earlier pairing. Without any, a peripheral has to refuse. */
  *#resume(exchange: Exchange, keys: Keys | undefined): Steps {
    if (keys) yield* this.#encrypt(exchange, keys, { fromBond: keys !== this.#unbondedKeys });
    else yield* exchange.encrypt(undefined);
  }

  *#encrypt(exchange: Exchange, keys: Keys, { fromBond }: { fromBond: boolean }): Steps {
    const connection = this.#connection;
    yield* exchange.encrypt(keys[connection.link.role]);
    connection.security = {
      level: securityLevelOf(keys.strength),
      keyBytes: keys.strength.keyBytes,
      // The host may have deleted the bond meanwhile.
      bonded: fromBond && connection.bonding !== undefined,
    };
    connection.emit('encrypted');
    connection.emit('secured');
  }

  /** Decides whether the peer may ask for a pairing now. */
  *#admit(exchange: Exchange): Steps {
    const { settings, context } = this.#parts;
    this.#backOff.requireElapsed();
    if (settings.required.confirmation) yield* new User(context, this.#connection, exchange).confirmBonding();
  }

  *#pairAsInitiator(exchange: Exchange): Steps {
    const request = this.#offer();
    exchange.send('Pairing Request', encodeFeatures(request));
    const response = decodeFeatures(yield* exchange.receive('Pairing Response'));
    this.#backOff.requireElapsed();
    yield* this.#pair(exchange, this.#agree(request, response));
  }

  *#pairAsResponder(exchange: Exchange): Steps {
    const request = decodeFeatures(yield* exchange.receive('Pairing Request'));
    yield* this.#admit(exchange);
    const agreement = this.#agree(this.#offer(request), request);
    exchange.send('Pairing Response', encodeFeatures(agreement.own));
    yield* this.#pair(exchange, agreement);
  }

  #offer(request?: Features): Features {
    const { settings, bonds, context } = this.#parts;
    const mayForgoBond = context.behavior.security.pairsUnbondedWhenFull && !settings.required.bonding;
    return offer(settings, { request, withoutBond: mayForgoBond && !bonds.hasSlotFor(this.#connection) });
  }

  #agree(own: Features, peer: Features): Agreement {
    const agreement = agree(this.#parts.settings, this.#connection.link.role, own, peer);
    this.#reserveRoom(agreement);
    return agreement;
  }

  /** Fails while the peer can still be told, so that it is not left with a one-sided bond. */
  #reserveRoom({ bonding }: Agreement): void {
    if (!bonding) return;
    // The identity key needs room too, and a bond is of no use without it.
    this.#parts.identity.durableIrk();
    this.#parts.bonds.reserve(this.#connection);
  }

  /** Phases 2 and 3. */
  *#pair(exchange: Exchange, agreement: Agreement): Steps {
    const { context, settings, random, identity } = this.#parts;
    const connection = this.#connection;
    const { strength } = agreement;
    const user = new User(context, connection, exchange);
    const pairing: Pairing = { exchange, user, settings, random, ...agreement };

    const secret = yield* strength.secureConnections
      ? authenticateSecurely(pairing)
      : authenticateLegacy(pairing);
    const key = { ltk: shortened(secret, strength.keyBytes), ...ZERO_KEY_ID };
    const linkKeys = { strength, central: key, peripheral: key };
    yield* this.#encrypt(exchange, linkKeys, { fromBond: false });

    // The host may have filled the store meanwhile.
    this.#reserveRoom(agreement);
    const { ownKey, peerKey, peerIdentity } = yield* distributeKeys(pairing, identity);
    const keys = strength.secureConnections ? linkKeys : { strength, central: peerKey, peripheral: ownKey };
    const bonding = agreement.bonding && Boolean(keys.central ?? keys.peripheral);
    if (agreement.bonding && !bonding && settings.required.bonding) {
      throw new Failure(
        'authentication_requirements',
        `${context.terms.configureSecurity} requires bonding (flags bit 1), and the peer agreed to no long-term key`,
      );
    }
    yield* exchange.conclude();
    this.#backOff.succeeded();
    const handle = bonding
      ? this.#bond(peerIdentity ?? { address: connection.peer, irk: undefined }, keys)
      : undefined;
    this.#unbondedKeys = bonding ? undefined : linkKeys;
    const paired = {
      connection: connection.handle,
      bonding: context.externalBonding ? undefined : handle,
      securityLevel: connection.security.level,
    };
    exchange.afterAcknowledging(() => context.report('paired', paired));
  }

  #bond(peer: Identity, keys: Keys): number {
    const connection = this.#connection;
    const handle = this.#parts.bonds.add(peer, keys, connection);
    connection.peer = peer.address;
    connection.bonding = handle;
    connection.security = { ...connection.security, bonded: true };
    this.#parts.bondAdded();
    connection.emit('secured');
    return handle;
  }
}
