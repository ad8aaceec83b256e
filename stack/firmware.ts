import { Connections } from './connections.ts';
import type { Context } from './context.ts';
import { Gap } from './gap/gap.ts';
import { Gatt } from './gatt/gatt.ts';
import { Coex } from './link-layer/coex.ts';
import { DirectTest } from './link-layer/direct-test.ts';
import { reportIqSamples } from './link-layer/direction-finding.ts';
import { LinkLayerTuning } from './link-layer/tuning.ts';
import { SecurityManager } from './sm/security-manager.ts';
import { DataBuffer } from './system/data-buffer.ts';
import { SoftTimers } from './system/soft-timers.ts';
import type { Random } from '../radio/random.ts';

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
  readonly tuning: LinkLayerTuning;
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
    this.tuning = new LinkLayerTuning(context, this.softTimers);
    this.coex = new Coex(context.radio);
    this.directTest = new DirectTest(context, this.gap);
    this.connections.on('opened', (connection) => reportIqSamples(context, connection));
  }
}
