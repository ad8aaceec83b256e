import type { World } from '../../emulator/world/world.ts';
import { NO_BYTES } from '../../radio/base/bytes.ts';
import { Channel, type KeyId, type Link, type LinkListener, type Role } from '../../radio/link.ts';
import { SimRadio } from '../../radio/sim/sim-radio.ts';
import { addressOf } from './world.ts';

type ChannelName = keyof typeof Channel;

const TIMING = { minIntervalUs: 7500, maxIntervalUs: 7500, latency: 0, timeoutUs: 1_000_000 };

let made = 0;

/**
 * A bare radio linked to a device, with no stack: it sends whatever a test gives it, and answers nothing by
 * itself, not even the device's MTU request. `role` is the raw peer's own.
 */
export async function rawPeer(
  world: World,
  { device = world.device().name, role = 'central' as Role, address = 'c0:ff:ee:00:00:01' } = {},
) {
  const host = world.host(device);
  const name = `raw-${made++}`;
  const own = { value: address, type: 0 } as const;
  const radio = new SimRadio(world.air, name, [0, 1], world.random.fork(address));
  const queues: Record<number, Buffer[]> = { [Channel.att]: [], [Channel.signaling]: [], [Channel.smp]: [] };

  const peer = {
    radio,
    address,
    link: undefined as unknown as Link,
    /** The device's handle for the link. */
    connection: 0,
    closedWith: undefined as number | undefined,
    keyRequests: [] as KeyId[],
    encryptionStatuses: [] as number[],
    send(channel: ChannelName, pdu: Buffer | string) {
      const bytes = typeof pdu === 'string' ? Buffer.from(pdu.replaceAll(' ', ''), 'hex') : pdu;
      if (peer.closedWith === undefined) world.pacer.enter(() => peer.link.send(Channel[channel], bytes));
    },
    /** Every packet received on a channel since the last call. */
    take: (channel: ChannelName) => queues[Channel[channel]].splice(0),
    /** Moves time until a packet comes on the channel; undefined if none does. */
    next(channel: ChannelName, timeoutMs = 500) {
      const queue = queues[Channel[channel]];
      for (let ms = 0; queue.length === 0 && ms < timeoutMs; ms += 5) world.advance(5);
      return queue.shift();
    },
  };

  const ignore = () => undefined;
  const onLink = (link: Link): LinkListener => {
    peer.link = link;
    return {
      received: (channel, payload) => queues[channel]?.push(payload),
      keyRequested: (id) => peer.keyRequests.push(id),
      encryptionChanged: (status) => peer.encryptionStatuses.push(status),
      closed: (reason) => (peer.closedWith = reason),
      sent: ignore,
      timingChanged: ignore,
      txOctetsChanged: ignore,
      phyUpdated: ignore,
      iqSampled: ignore,
      cteRefused: ignore,
    };
  };

  if (role === 'central') {
    await host.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
    const target = { peer: { value: await addressOf(host), type: 0 } as const, resolvesToPeer: () => false };
    const window = {
      address: own,
      phy: '1m',
      intervalUs: 100_000,
      windowUs: 100_000,
      channelMap: 7,
    } as const;
    world.pacer.enter(() => radio.connect({ ...window, ...target, timing: TIMING }, onLink));
  } else {
    const parameters = {
      ...{ address: own, data: NO_BYTES, scanResponse: NO_BYTES, train: undefined },
      ...{ legacy: true, connectable: true, scannable: true, anonymous: false, includeTxPower: false },
      ...{ intervalUs: 20_000, channelMap: 7, txPowerDbm: 0, durationUs: 0, maxEvents: 0 },
      ...({ sid: 0, primaryPhy: '1m', secondaryPhy: '1m' } as const),
    };
    world.pacer.enter(() =>
      radio.advertise(parameters, {
        accepts: () => true,
        connected: onLink,
        scanRequested: ignore,
        ended: ignore,
      }),
    );
    await host.call('le_gap_connect', { address, address_type: 0, initiating_phy: 1 });
  }
  peer.connection = (
    await host.waitFor('le_connection_opened', { master: Number(role === 'peripheral') })
  ).connection;
  // Until both ends have the link.
  while (!peer.link) world.advance(1);
  return peer;
}
