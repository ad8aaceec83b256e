/** All that a reset wipes. */
import type { Random } from '../base/random.ts';
import type { Radio } from '../radio.ts';
import { AcceptList, OwnAddresses } from './addresses.ts';
import { Advertising } from './advertising.ts';
import { Connections } from './connections.ts';
import type { Context } from './context.ts';
import { Initiating } from './initiating.ts';
import { HciRefusal } from './parameters.ts';
import { Scanning } from './scanning.ts';
import { ToHost } from './to-host.ts';

export interface ControllerOptions {
  readonly radio: Radio;
  readonly random: Random;
  readonly address: string;
  readonly send: (packet: Buffer) => void;
  readonly complain: (why: string) => void;
}

export class ControllerState {
  readonly random: Random;
  readonly host: ToHost;
  readonly addresses: OwnAddresses;
  readonly connections: Connections;
  readonly advertising: Advertising;
  readonly scanning: Scanning;
  readonly initiating: Initiating;
  leHostSupport = false;
  /** Padded with zeros when it is read. */
  localName: Buffer = Buffer.from('virtual-gecko');
  readonly #acceptList = new AcceptList();

  constructor({ radio, random, address, send, complain }: ControllerOptions) {
    this.random = random;
    this.host = new ToHost(send);
    this.addresses = new OwnAddresses(address);
    const { host, addresses } = this;
    const context: Context = { radio, host, addresses, acceptList: this.#acceptList, complain };
    this.connections = new Connections(context);
    this.advertising = new Advertising(context, this.connections);
    this.scanning = new Scanning(context);
    this.initiating = new Initiating(context, this.connections);
  }

  setRandomAddress(value: string): void {
    this.#refuseIfAny('running', 'is enabled');
    this.addresses.random = value;
  }

  /** The filter accept list, which may change only while nothing filters by it. */
  idleAcceptList(): AcceptList {
    this.#refuseIfAny('usesAcceptList', 'uses the filter accept list');
    return this.#acceptList;
  }

  #refuseIfAny(condition: 'running' | 'usesAcceptList', what: string): void {
    const found = (['advertising', 'scanning', 'initiating'] as const).find((task) => this[task][condition]);
    if (found) throw new HciRefusal('commandDisallowed', `${found} ${what}`);
  }
}
