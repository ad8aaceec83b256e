/** Each `Radio`, on one air with a Gecko, and with every call to its listeners logged. */
import type { World } from '../../../emulator/world/world.ts';
import { NO_BYTES } from '../../../radio/base/bytes.ts';
import type { Link, LinkListener } from '../../../radio/link.ts';
import type {
  AdvertisingParameters,
  AdvertisingReport,
  ConnectParameters,
  Radio,
  ScanParameters,
} from '../../../radio/radio.ts';
import { SimRadio } from '../../../radio/sim/sim-radio.ts';
import { ADAPTER, airWithAdapter, bridgeIn, FAR, librariesMissing, Log } from '../../support/adapter.ts';

export const RADIOS = [
  { name: 'the simulated radio', path: undefined, skip: false },
  { name: 'the bridge on an HCI controller', path: 'hci', skip: false },
  { name: 'the bridge on the public APIs', path: 'api', skip: librariesMissing },
] as const;

export const publicAddress = (value: string) => ({ value, type: 0 }) as const;
export const TIMING = { minIntervalUs: 15_000, maxIntervalUs: 15_000, latency: 0, timeoutUs: 2_000_000 };
export const nameField = (name: string) => Buffer.from([name.length + 1, 0x09, ...Buffer.from(name)]);

const LINK_CALLS = [
  'received',
  'sent',
  'timingChanged',
  'txOctetsChanged',
  'dataLengthChanged',
  'featuresRead',
  'versionRead',
  'phyUpdated',
  'keyRequested',
  'encryptionChanged',
  'closed',
];

function drive(world: World, radio: Radio, ownAddress: string) {
  const address = publicAddress(ownAddress);
  const window = { address, phy: '1m', intervalUs: 100_000, windowUs: 100_000, channelMap: 7 } as const;
  const calls = new Log<unknown[]>();
  const logged =
    (name: string) =>
    (...args: unknown[]) =>
      calls.add([name, ...args]);
  const onLink = (link: Link) => {
    calls.add(['link', link]);
    return Object.fromEntries(LINK_CALLS.map((name) => [name, logged(name)])) as unknown as LinkListener;
  };
  /** Whatever acts on a radio does so inside the world's time. */
  const act = <T>(work: () => T) => world.pacer.enter(work);
  /** The arguments of the next such call. */
  const next = async (name: string, matches: (...args) => unknown = () => true) =>
    (await calls.next(([called, ...args]) => called === name && matches(...args))).slice(1);

  return {
    radio,
    act,
    next,
    /** The arguments of every such call that `next` has not taken. */
    all: (name: string) => calls.entries.filter(([called]) => called === name).map(([, ...args]) => args),
    link: async () => (await next('link'))[0] as Link,
    report: async (matches?: (report: AdvertisingReport) => unknown) =>
      (await next('report', matches))[0] as AdvertisingReport,
    scan: (changes: Partial<ScanParameters> = {}) =>
      act(() => radio.scan({ ...window, active: true, accepts: () => true, ...changes }, logged('report'))),
    connect: (changes: Partial<ConnectParameters> = {}) =>
      act(() =>
        radio.connect(
          { ...window, peer: publicAddress(FAR), resolvesToPeer: () => false, timing: TIMING, ...changes },
          onLink,
        ),
      ),
    advertise: (changes: Partial<AdvertisingParameters> = {}, accepts = () => true) => {
      const parameters: AdvertisingParameters = {
        ...{ address, data: Buffer.from('020106', 'hex'), scanResponse: NO_BYTES, train: undefined },
        ...{ legacy: true, connectable: true, scannable: true, anonymous: false, includeTxPower: false },
        ...{ intervalUs: 20_000, channelMap: 7, txPowerDbm: 0, durationUs: 0, maxEvents: 0 },
        ...{ sid: 0, primaryPhy: '1m', secondaryPhy: '1m', ...changes },
      };
      const listener = { accepts, connected: onLink, scanRequested: () => undefined, ended: logged('ended') };
      return act(() => radio.advertise(parameters, listener));
    },
  };
}

export async function setUp(path: string | undefined) {
  const { world, far, env } = await airWithAdapter();
  const simulated = (name: string) => new SimRadio(world.air, name, [0, 1], world.random.fork(name));
  const route = path === 'hci' ? { radio: 'hci:tcp' } : { VGECKO_BRIDGE: path };
  const radio = path ? (await bridgeIn(world, { ...env, ...route })).radio : simulated('subject');
  return {
    subject: drive(world, radio, ADAPTER),
    gecko: far,
    /** A second, simulated radio, for what a Gecko would not show. */
    other: (address: string) => drive(world, simulated(address), address),
  };
}
