/** The HCI path: chooses the adapter, takes it from the kernel's stack or shares it, and puts the host on it. */
import { hostname } from 'node:os';
import { readPacket, type PacketListener } from '../../../hci/h4.ts';
import { HciHost } from '../../hci/host.ts';
import { fail, tell, type RunningBackend } from '../common/parent.ts';
import { ERROR_PROBLEMS, Problem, STATE_PROBLEMS } from '../common/problems.ts';
import { wait } from '../common/waiting.ts';
import { attChannelsOf } from './att-channel.ts';
import { KernelDiscovery } from './kernel-discovery.ts';
import { Management, type AdapterInfo } from './management.ts';
import { restoreAtExit } from './restore.ts';
import { SharedAdapter } from './shared-adapter.ts';
import { openRawSocket, openSocket, type HciSocket } from './socket.ts';

function readPackets(socket: HciSocket, receive: PacketListener): void {
  socket.on('data', (bytes) => {
    const packet = readPacket(bytes);
    if (packet) receive(packet.type, packet.header, packet.payload);
  });
}

function hostOn(write: (packet: Buffer) => void, name: string, shared: boolean): HciHost {
  return new HciHost({
    write,
    wait,
    name: `${hostname()} ${name}`,
    shared,
    events: {
      ready: (adapter) => tell('ready', adapter),
      info: (message) => tell('info', message),
      warn: (message) => tell('warn', message),
      fromAdapter: (event) => tell('fromAdapter', event),
      failed: (problem) => fail(`${problem}; plug the adapter in again`),
    },
  });
}

function backendOf(host: HciHost): RunningBackend {
  return {
    request: (request) => host.request(request),
    close: () => new Promise((resolve) => host.close(resolve)),
  };
}

function onUserChannel(index: number | undefined): RunningBackend {
  const socket = openSocket((unbound) => unbound.bindUser(index));
  const host = hostOn((packet) => socket.write(packet), `hci${index ?? 0}`, false);
  readPackets(socket, (...packet) => host.receive(...packet));
  return backendOf(host);
}

async function take(management: Management, { index, powered }: AdapterInfo): Promise<RunningBackend> {
  restoreAtExit()({ index, powered });
  // Also if it reads off: bluetoothd may be switching it on just now.
  await management.setPowered(index, false);
  const backend = onUserChannel(index);
  tell('info', `took hci${index} from the system, which has no Bluetooth on it until the bridge closes`);
  return backend;
}

function share(management: Management, { index, address }: AdapterInfo, why: string): RunningBackend {
  const socket = openRawSocket(index);
  const discovery = new KernelDiscovery(management, index);
  const setRestoration = restoreAtExit();
  const adapter = new SharedAdapter(
    {
      write: (packet) => socket.write(packet),
      warn: (message) => tell('warn', message),
      discover: (wanted) => void discovery.want(wanted),
      openAttChannel: attChannelsOf(address),
      advertisingChanged: (stopAdvertising) => setRestoration({ index, stopAdvertising }),
    },
    (...packet) => host.receive(...packet),
  );
  const host = hostOn((packet) => adapter.write(packet), `hci${index}`, true);
  readPackets(socket, (...packet) => adapter.receive(...packet));
  tell(
    'warn',
    `sharing hci${index} with the system, because ${why}. The system chooses the timing of scans and new links, ` +
      'and answers a central that wants to pair. With nothing connected, the bridge takes the adapter for itself',
  );
  const backend = backendOf(host);
  return {
    ...backend,
    async close() {
      await backend.close();
      await discovery.want(false);
    },
  };
}

function chosenIndex(): number | undefined {
  const text = process.env.NOBLE_HCI_DEVICE_ID;
  if (!text) return undefined;
  if (/^\d{1,4}$/.test(text)) return Number(text);
  throw new Problem(
    `NOBLE_HCI_DEVICE_ID is ${JSON.stringify(text)}, but must be a number, such as 1 for hci1`,
  );
}

/** The first with LE that is on, or else the first with LE. */
async function findAdapter(management: Management, indexes: readonly number[]): Promise<AdapterInfo> {
  const found = (await Promise.all(indexes.map((index) => management.info(index)))).filter(
    (info) => info !== undefined,
  );
  const usable = found.filter(({ hasLe }) => hasLe);
  const info = usable.find(({ powered }) => powered) ?? usable[0];
  if (info) return info;
  throw new Problem(found.length > 0 ? STATE_PROBLEMS.unsupported : ERROR_PROBLEMS.ENODEV);
}

export async function startHci(): Promise<RunningBackend> {
  const chosen = chosenIndex();
  const management = new Management(openSocket((socket) => socket.bindControl()));
  const indexes = await management.indexes();
  if (!indexes) return onUserChannel(chosen);
  const info = await findAdapter(management, chosen === undefined ? indexes : [chosen]);

  const { VGECKO_BRIDGE, HCI_CHANNEL_USER } = process.env;
  if (VGECKO_BRIDGE === 'shared') {
    if (!info.powered) throw new Problem(STATE_PROBLEMS.poweredOff);
    return share(management, info, 'VGECKO_BRIDGE says so');
  }
  const connections = info.powered && !HCI_CHANNEL_USER ? await management.connectionCount(info.index) : 0;
  if (connections === 0) return take(management, info);
  return share(
    management,
    info,
    `${connections === 1 ? 'a device is' : `${connections} devices are`} connected to it`,
  );
}
