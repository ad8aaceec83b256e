/**
 * Preloaded into a process that runs noble or bleno, this replaces their Linux HCI socket by a connection to an
 * HCI port on loopback. The real socket module is never loaded. As with the kernel's raw sockets, all sockets
 * of the process share the one adapter and see all its packets.
 *
 *   TEST_HCI_PORT     the port; when it closes, the adapter is unplugged
 *   TEST_HCI_FAULT    `off`, `missing`, or EAFNOSUPPORT, ENODEV or EPERM, each raised where Linux raises it
 *   TEST_HCI_PID      a file to write the process id to
 *   TEST_HCI_MACOS    hides what the libraries do not report on macOS
 */
import { EventEmitter } from 'node:events';
import { writeFileSync } from 'node:fs';
import Module from 'node:module';
import { connect } from 'node:net';
import os from 'node:os';

const { TEST_HCI_PORT, TEST_HCI_FAULT, TEST_HCI_PID, TEST_HCI_MACOS } = process.env;

// On any other system the libraries would reach for its real Bluetooth stack.
os.platform = () => 'linux';

const sockets = new Set();
let adapter;

const nothingToDo = () => undefined;

function errorWith(code) {
  return Object.assign(new Error(code), { code });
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
      for (const socket of sockets) setImmediate(() => socket.emit('data', packet));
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
    else if (sockets.has(this)) adapter.write(packet);
  }

  bindControl = nothingToDo;
  setFilter = nothingToDo;
  start = nothingToDo;
}

/** CoreBluetooth names devices by UUID, and tells a peripheral nothing of its links. */
function disguiseAsMacos(library) {
  const bindings = library._bindings;
  if (bindings.cancelConnect) {
    const { cancelConnect, disconnect } = bindings;
    bindings.cancelConnect = undefined;
    bindings.disconnect = (id) => (id in bindings._handles ? disconnect : cancelConnect).call(bindings, id);
  }
  const emit = bindings.emit.bind(bindings);
  bindings.emit = (name, ...args) => {
    if (name === 'discover') return emit(name, args[0], '', 'unknown', ...args.slice(3));
    const hidden = [
      'addressChange',
      'accept',
      'mtuChange',
      'onMtu',
      ...(library.PrimaryService ? ['disconnect'] : []),
    ];
    return !hidden.includes(name) && emit(name, ...args);
  };
  return library;
}

const load = Module._load;
Module._load = function (request, ...rest) {
  if (request === '@abandonware/bluetooth-hci-socket') return HciSocket;
  if (TEST_HCI_FAULT === 'missing' && request.startsWith('@abandonware/'))
    throw errorWith('MODULE_NOT_FOUND');
  const loaded = load.call(this, request, ...rest);
  return TEST_HCI_MACOS && /^@abandonware\/(noble|bleno)$/.test(request) ? disguiseAsMacos(loaded) : loaded;
};
