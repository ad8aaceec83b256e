/**
 * Preloaded into a process that runs noble or bleno, this replaces their Linux HCI socket by a connection to an
 * HCI port on loopback. The real socket module is never loaded. As with the kernel's raw sockets, all sockets
 * of the process share the one adapter and see all its packets.
 *
 *   TEST_HCI_PORT     the port; when it closes, the adapter is unplugged
 *   TEST_HCI_FAULT    `off`, `missing`, `unbuilt`, or EAFNOSUPPORT, ENODEV or EPERM, each raised where Linux raises it
 *   TEST_HCI_PID      a file to write the process id to
 *   TEST_HCI_ODD      adds what adapters, peers and the kernel may send, and the HCI port never does
 *   TEST_HCI_MACOS    makes the libraries behave as their source for macOS says
 */
import { EventEmitter } from 'node:events';
import { writeFileSync } from 'node:fs';
import Module from 'node:module';
import { connect } from 'node:net';
import os from 'node:os';
import { DISGUISES } from './macos.js';

const { TEST_HCI_PORT, TEST_HCI_FAULT, TEST_HCI_PID, TEST_HCI_ODD, TEST_HCI_MACOS } = process.env;

// On any other system the libraries would reach for its real Bluetooth stack.
os.platform = () => 'linux';

const sockets = new Set();
let adapter;

const nothingToDo = () => undefined;

function errorWith(code) {
  return Object.assign(new Error(code), { code });
}

function aclPacket(header, bytes) {
  return Buffer.concat([Buffer.of(2, header, header >> 8, bytes.length, 0), bytes]);
}

function withOddities(packet) {
  const bytes = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');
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
    aclPacket(fromKernel, bytes('0100 0400 0b')),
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

class HciSocket extends EventEmitter {
  constructor() {
    super();
    if (TEST_HCI_FAULT === 'EAFNOSUPPORT') throw errorWith(TEST_HCI_FAULT);
  }

  bindRaw() {
    if (TEST_HCI_FAULT === 'ENODEV') throw errorWith(TEST_HCI_FAULT);
    adapter ??= openAdapter();
    sockets.add(this);
  }

  bindUser() {
    if (sockets.size > 0) throw errorWith('EUSERS');
    this.bindRaw();
  }

  isDevUp() {
    return TEST_HCI_FAULT !== 'off' && !adapter.destroyed;
  }

  write(packet) {
    if (TEST_HCI_FAULT === 'EPERM') this.emit('error', errorWith(TEST_HCI_FAULT));
    else if (sockets.has(this) && adapter.destroyed) this.emit('error', errorWith('EBADFD'));
    else if (sockets.has(this)) adapter.write(packet);
  }

  bindControl = nothingToDo;
  setFilter = nothingToDo;
  start = nothingToDo;
}

const load = Module._load;
Module._load = function (request, ...rest) {
  if (request === '@abandonware/bluetooth-hci-socket') return HciSocket;
  if (TEST_HCI_FAULT === 'missing' && request.startsWith('@abandonware/'))
    throw errorWith('MODULE_NOT_FOUND');
  if (TEST_HCI_FAULT === 'unbuilt' && request.startsWith('@abandonware/'))
    throw new Error('No native build was found for platform=darwin');
  const loaded = load.call(this, request, ...rest);
  return TEST_HCI_MACOS && request in DISGUISES ? DISGUISES[request](loaded) : loaded;
};
