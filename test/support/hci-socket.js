/**
 * Preloaded into a process that runs noble or bleno, this replaces their Linux HCI socket by a connection to an
 * HCI port on loopback. The real socket module is never loaded, nor koffi. As with the kernel's raw sockets, all sockets
 * of the process share the one adapter and see all its packets.
 *
 *   TEST_HCI_PORT     the port; when it closes, the adapter is unplugged
 *   TEST_HCI_FAULT    `off`, `missing`, `unbuilt`, or EAFNOSUPPORT, ENODEV or EPERM, each raised where Linux raises it
 *   TEST_HCI_KERNEL   a JSON file with the kernel's state, `{ powered, connections }`, which outlives the process
 *   TEST_HCI_LOG      a file that gets a line for each command written to a raw socket
 *   TEST_HCI_PID      a file to write the process id to
 *   TEST_HCI_ODD      adds what adapters, peers and the kernel may send, and the HCI port never does
 *   TEST_HCI_MACOS    makes the libraries behave as their source for macOS says
 */
import { EventEmitter } from 'node:events';
import { appendFileSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import Module from 'node:module';
import { connect } from 'node:net';
import os from 'node:os';
import { DISGUISES } from './macos.js';

const { TEST_HCI_KERNEL, TEST_HCI_LOG } = process.env;
const { TEST_HCI_PORT, TEST_HCI_FAULT, TEST_HCI_PID, TEST_HCI_ODD, TEST_HCI_MACOS } = process.env;

// On any other system the libraries would reach for its real Bluetooth stack.
os.platform = () => 'linux';

const sockets = new Set();
let adapter;
const kernel = { powered: TEST_HCI_FAULT !== 'off', connections: 0 };

const nothingToDo = () => undefined;

const bytes = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

function errorWith(code, message = code) {
  return Object.assign(new Error(message), { code });
}

function aclPacket(header, bytes) {
  return Buffer.concat([Buffer.of(2, header, header >> 8, bytes.length, 0), bytes]);
}

function withOddities(packet) {
  if (packet[0] === 4) {
    const onlyCredit = bytes('040e03 01 0000');
    const terseRefusalOfRssi = bytes('040e04 01 0514 02');
    const failedDisconnection = bytes('040504 0c 0100 13');
    return [packet, onlyCredit, terseRefusalOfRssi, failedDisconnection];
  }
  const header = packet.readUInt16LE(1);
  const [fromKernel, continuation] = [header & 0x0fff, (header & 0x0fff) | 0x1000];
  const insideL2capHeader = 6;
  return [
    ...(kernel.powered ? [aclPacket(fromKernel, bytes('0100 0400 0b'))] : []),
    aclPacket(header, packet.subarray(5, insideL2capHeader)),
    aclPacket(continuation, packet.subarray(insideL2capHeader)),
  ];
}

function openAdapter() {
  if (TEST_HCI_PID) writeFileSync(TEST_HCI_PID, String(process.pid));
  const connection = connect({ host: '127.0.0.1', port: Number(TEST_HCI_PORT), noDelay: true });
  let unread = Buffer.alloc(0);
  connection.on('error', () => undefined);
  connection.on('data', (bytes) => {
    unread = Buffer.concat([unread, bytes]);
    while (unread.length >= 5 || (unread[0] === 4 && unread.length >= 3)) {
      const length = unread[0] === 4 ? 3 + unread[2] : 5 + unread.readUInt16LE(3);
      if (unread.length < length) return;
      const packet = unread.subarray(0, length);
      unread = unread.subarray(length);
      for (const each of TEST_HCI_ODD ? withOddities(packet) : [packet])
        for (const socket of sockets) setImmediate(() => socket.emit('data', each));
    }
  });
  return connection;
}

/** What the kernel sends by itself. */
function kernelCommand(opcode, parameters) {
  adapter.write(Buffer.concat([Buffer.of(1, opcode, opcode >> 8, parameters.length), parameters]));
}

/** Gives a management command's status, and what it returns. */
function manage(opcode, parameter) {
  if (TEST_HCI_KERNEL) Object.assign(kernel, JSON.parse(readFileSync(TEST_HCI_KERNEL, 'utf8')));
  if (opcode === 0x03) return bytes(TEST_HCI_FAULT === 'ENODEV' ? '00 0000' : '00 0100 0000');
  if (opcode === 0x04) return bytes(`00 aa0000570b00 09 ffff 01020000 0${Number(kernel.powered)}020000`);
  if (TEST_HCI_FAULT === 'EPERM') return Buffer.of(0x14);
  if (opcode === 0x15) return Buffer.of(0, kernel.connections, 0);
  if (opcode === 0x05) kernel.powered = parameter === 1;
  if (opcode === 0x05 && TEST_HCI_KERNEL) writeFileSync(TEST_HCI_KERNEL, JSON.stringify(kernel));
  if (opcode === 0x23) kernelCommand(0x200b, bytes('01 1200 1200 00 00'));
  if (opcode === 0x23 || opcode === 0x24) kernelCommand(0x200c, Buffer.of(opcode === 0x23 ? 1 : 0, 0));
  return Buffer.of(0);
}

/** Connecting an L2CAP socket makes the kernel create a link. The controller refuses a second to one peer. */
function libcFunction(declaration) {
  if (declaration.includes('socket')) return () => openSync(os.devNull);
  return (_, address) => {
    const peer = Buffer.concat([Buffer.of(address[12] - 1), address.subarray(4, 10)]);
    const timing = bytes('00 1800 1800 0000 2a00 0000 0000');
    if (declaration.includes('connect'))
      kernelCommand(0x200d, Buffer.concat([bytes('6000 6000 00'), peer, timing]));
    return 0;
  };
}

class HciSocket extends EventEmitter {
  constructor() {
    super();
    if (TEST_HCI_FAULT === 'EAFNOSUPPORT') throw errorWith(TEST_HCI_FAULT);
  }

  #bind() {
    if (TEST_HCI_FAULT === 'ENODEV') throw errorWith(TEST_HCI_FAULT);
    adapter ??= openAdapter();
    sockets.add(this);
  }

  bindRaw() {
    const isFirst = !adapter;
    this.#bind();
    if (!isFirst) return;
    kernelCommand(0x0c01, bytes('ffffffffffffff3f'));
    kernelCommand(0x2001, bytes('5f08000000000000'));
  }

  bindUser() {
    if (kernel.powered) throw errorWith('EBUSY');
    this.#bind();
  }

  bindControl() {
    if (sockets.has(this)) throw errorWith('EALREADY');
  }

  isDevUp() {
    return TEST_HCI_FAULT !== 'off' && !adapter.destroyed;
  }

  write(packet) {
    if (!sockets.has(this)) {
      const body = Buffer.concat([packet.subarray(0, 2), manage(packet.readUInt16LE(0), packet[6])]);
      setImmediate(() =>
        this.emit('data', Buffer.concat([bytes('0100 0000'), Buffer.of(body.length, 0), body])),
      );
    } else if (TEST_HCI_FAULT === 'EPERM') this.emit('error', errorWith(TEST_HCI_FAULT));
    else if (adapter.destroyed) this.emit('error', errorWith('EBADFD'));
    else {
      if (TEST_HCI_LOG && packet[0] === 1)
        appendFileSync(TEST_HCI_LOG, `${packet.readUInt16LE(1).toString(16)}\n`);
      adapter.write(packet);
    }
  }

  setFilter = nothingToDo;
  start = nothingToDo;
}

const load = Module._load;
Module._load = function (request, ...rest) {
  if (TEST_HCI_FAULT === 'missing' && request.startsWith('@abandonware/'))
    throw errorWith('MODULE_NOT_FOUND', `Cannot find module '${request}'`);
  if (TEST_HCI_FAULT === 'unbuilt' && request.startsWith('@abandonware/'))
    throw errorWith('MODULE_NOT_FOUND', "Cannot find module '../build/Release/bluetooth_hci_socket.node'");
  if (request === '@abandonware/bluetooth-hci-socket') return HciSocket;
  if (request === 'koffi') return { load: () => ({ func: libcFunction }) };
  const loaded = load.call(this, request, ...rest);
  return TEST_HCI_MACOS && request in DISGUISES ? DISGUISES[request](loaded) : loaded;
};
