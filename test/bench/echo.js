// The baseline: the least that Node can do to answer on TCP and on a pty.
import { once } from 'node:events';
import { constants, openSync, writeSync } from 'node:fs';
import { createServer } from 'node:net';
import { ReadStream } from 'node:tty';
import koffi from 'koffi';

const server = createServer({ noDelay: true }, (socket) => socket.on('data', (bytes) => socket.write(bytes)));
await once(server.listen(0, '127.0.0.1'), 'listening');

const libc = koffi.load(null);
const flags = constants.O_RDWR | constants.O_NOCTTY;
const master = openSync('/dev/ptmx', flags);
libc.func('int grantpt(int)')(master);
libc.func('int unlockpt(int)')(master);
const pty = libc.func('const char *ptsname(int)')(master);
const slave = openSync(pty, flags);
const termios = Buffer.alloc(256);
libc.func('int tcgetattr(int, void *)')(slave, termios);
libc.func('void cfmakeraw(void *)')(termios);
libc.func('int tcsetattr(int, int, void *)')(slave, 0, termios);
new ReadStream(master).on('data', (bytes) => writeSync(master, bytes));

console.log(JSON.stringify({ devices: [{ tcp: server.address().port, pty }] }));
