import type { Random } from '../../radio/base/random.ts';
import { Connections } from '../core/connections.ts';
import type { Context } from '../core/context.ts';
import { Gap } from '../gap/gap.ts';
import { Gatt } from '../gatt/gatt.ts';
import { L2cap } from '../l2cap/l2cap.ts';
import { SecurityManager } from '../sm/security-manager.ts';
import { Coex } from './coex.ts';
import { DataBuffer } from './data-buffer.ts';
import { DirectTest } from './direct-test.ts';
import { reportIqSamples } from './direction-finding.ts';
import { SystemHalt } from './halt.ts';
import { SoftTimers } from './soft-timers.ts';

/** The Bluetooth stack, from one boot to the next reset. Command handlers reach its parts through this. */
export class Firmware {
  readonly context: Context;
  readonly bootedAtUs: number;
  readonly entropy: Random;
  readonly dataBuffer = new DataBuffer();
  readonly softTimers: SoftTimers;
  readonly connections: Connections;
  readonly sm: SecurityManager;
  readonly gap: Gap;
  readonly gatt: Gatt;
  readonly l2cap: L2cap;
  readonly halt: SystemHalt;
  readonly coex: Coex;
  readonly directTest: DirectTest;

  constructor(context: Context) {
    this.context = context;
    this.bootedAtUs = context.clock.nowUs;
    this.entropy = context.random.fork('entropy');
    this.softTimers = new SoftTimers(context);
    this.connections = new Connections(context);
    this.sm = new SecurityManager(context, this.connections);
    this.gap = new Gap(context, this.connections, this.sm.knownPeers);
    this.gatt = new Gatt(context, this.connections, this.sm.knownPeers);
    this.l2cap = new L2cap(context, this.connections);
    this.halt = new SystemHalt(context, this.softTimers);
    this.coex = new Coex(context.radio);
    this.directTest = new DirectTest(context, this.gap);
    this.sm.on('identityKeyChanged', () => this.gap.privacy.renew());
    this.sm.on('bondDeleted', (identity) => this.gap.forget(identity));
    this.connections.on('opened', (connection) => reportIqSamples(context, connection));
  }
}
