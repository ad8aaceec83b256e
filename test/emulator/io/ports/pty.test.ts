import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { loadLibc } from '../../../../emulator/io/ports/libc.ts';
import { EchoLine, EVERY_BYTE, PtyHost, servePty, serveTcp, tcpHost, until } from './support.ts';

function stty(host: PtyHost, ...settings: string[]) {
  return execFileSync('stty', settings, { stdio: [host.fd, 'pipe', 'inherit'], encoding: 'utf8' });
}

// Only Linux shows when a host opens and closes a pty.
describe.runIf(process.platform === 'linux')('a pty', () => {
  it('carries every byte value both ways for a host that makes no settings', async () => {
    const { port, line } = await servePty();
    const host = new PtyHost(port.path);
    host.write(EVERY_BYTE);
    expect(await host.read(256)).toEqual(EVERY_BYTE);
    expect(await host.echo('no echo of its own')).toBe('no echo of its own');
    expect(line.stays[0]).toHaveLength(256 + 18);
  });

  it('attaches a host that only listens, and detaches it when it closes', async () => {
    const { port, line } = await servePty();
    const host = new PtyHost(port.path);
    await until(() => line.host);
    line.host.write(Buffer.from('boot'));
    expect(String(await host.read(4))).toBe('boot');
    host.close();
    await until(() => !line.host);
  });

  it('tells apart hosts that follow each other without a pause', async () => {
    const { port, line, warnings } = await servePty();
    const texts = Array.from({ length: 50 }, (_, turn) => `turn ${turn}`);
    for (const text of texts) {
      const host = new PtyHost(port.path);
      expect(await host.echo(text)).toBe(text);
      host.close();
    }
    expect(line.texts).toEqual(texts);
    expect(warnings).toEqual([]);
  });

  it('delivers what a host wrote just before it left, and keeps the answer from the next', async () => {
    const { port, line } = await servePty();
    const hasty = new PtyHost(port.path);
    hasty.write('last words');
    hasty.close();
    await until(() => line.stays.length === 1 && !line.host);
    expect(await new PtyHost(port.path).echo('next')).toBe('next');
    expect(line.texts).toEqual(['last words', 'next']);
  });

  it('delivers them too when it is closed the moment that the host has left', async () => {
    const { port, line } = await servePty();
    const hasty = new PtyHost(port.path);
    hasty.write('last words');
    hasty.close();
    await port.close();
    expect(line.texts).toEqual(['last words']);
  });

  it('reads nothing while held, yet delivers it when the host leaves', async () => {
    const { port, line } = await servePty();
    const host = new PtyHost(port.path);
    await until(() => line.host);
    line.host.hold(true);
    host.write('held back');
    for (let turn = 0; turn < 20; turn++) await nextTurn();
    expect(line.texts).toEqual(['']);
    host.close();
    await until(() => !line.host);
    expect(await new PtyHost(port.path).echo('next')).toBe('next');
    expect(line.texts).toEqual(['held back', 'next']);
  });

  it('asks for a pause while the host does not read, and loses nothing', async () => {
    const { port, line } = await servePty();
    const host = new PtyHost(port.path);
    await until(() => line.host);
    const written = Buffer.concat([line.fill(), line.fill()]);
    expect((await host.read(written.length)).equals(written)).toBe(true);
    expect(line.drains).toBe(1);
  });

  it('throws away what a host left unread, even when the next is already there', async () => {
    const { port, line } = await servePty();
    const deaf = new PtyHost(port.path);
    await until(() => line.host);
    line.fill();
    deaf.close();
    const next = new PtyHost(port.path);
    await until(() => line.stays.length === 2);
    expect(await next.echo('clean')).toBe('clean');
  });

  it('reports a speed only if the host set one, and undoes its settings when it leaves', async () => {
    const { port, line } = await servePty();
    const first = new PtyHost(port.path);
    const fresh = stty(first, '-g');
    await until(() => line.host);
    expect(line.host.baud()).toBeUndefined();
    stty(first, '38400', 'sane');
    expect(line.host.baud()).toBe(38400);
    first.close();
    await until(() => !line.host);

    expect(stty(new PtyHost(port.path), '-g')).toBe(fresh);
    await until(() => line.host);
    expect(line.host.baud()).toBeUndefined();
  });

  it('leaves the settings of a host that came before the last was seen to go', async () => {
    const { port, line } = await servePty();
    const first = new PtyHost(port.path);
    await first.echo('first');
    first.close();
    stty(new PtyHost(port.path), '9600');
    await until(() => line.stays.length === 2);
    expect(line.host.baud()).toBe(9600);
  });

  it('warns of a second opener, and keeps the line until the last has closed', async () => {
    const { port, line, warnings } = await servePty();
    const [first, second] = [new PtyHost(port.path), new PtyHost(port.path)];
    await first.echo('one');
    first.close();
    await second.echo(' stay');
    expect(line.texts).toEqual(['one stay']);
    expect(warnings).toEqual([expect.stringContaining('opened twice')]);
  });

  it('lets a host move between it and TCP without a pause', async () => {
    const { port: pty, line, warnings } = await servePty();
    const tcp = await serveTcp({ line });
    for (let turn = 0; turn < 20; turn++) {
      const onPty = new PtyHost(pty.path);
      expect(await onPty.echo('pty')).toBe('pty');
      onPty.close();
      const onTcp = await tcpHost(tcp.port.port);
      expect(await onTcp.echo('tcp')).toBe('tcp');
      onTcp.socket.destroy();
    }
    expect([...warnings, ...tcp.warnings]).toEqual([]);
  });

  it('turns its host away while another has the line, and serves it afterwards', async () => {
    const { port: pty, line, warnings } = await servePty();
    const onTcp = await tcpHost((await serveTcp({ line })).port.port);
    await onTcp.echo('tcp');
    const onPty = new PtyHost(pty.path);
    onPty.write('lost');
    await until(() => warnings.length > 0);
    expect(warnings).toEqual([expect.stringContaining('one host at a time')]);
    onTcp.socket.destroy();
    expect(await onPty.echo('served')).toBe('served');
    expect(line.texts).toEqual(['tcp', 'served']);
  });

  it('keeps its descriptors from child processes, and gives them all back', async () => {
    await (await servePty()).port.close();
    const before = readdirSync('/proc/self/fd').length;
    const { port } = await servePty();
    const inherited = execFileSync('ls', ['-l', '/proc/self/fd/'], { encoding: 'utf8' });
    expect(inherited).not.toMatch(/ptmx|pts|inotify/);
    await port.close();
    expect(readdirSync('/proc/self/fd')).toHaveLength(before);
  });

  it('lifts the TIOCEXCL of every host where opens cannot be seen', async () => {
    const libc = await loadLibc();
    const blindness = vi.spyOn(libc.inotify, 'addWatch').mockReturnValue(-1);
    const { port } = await servePty();
    blindness.mockRestore();
    const [TIOCEXCL, TIOCGEXCL] = [0x540c, 0x80045440];
    const host = new PtyHost(port.path);
    const isExclusive = (flag = Buffer.alloc(4)) =>
      libc.ioctl(host.fd, TIOCGEXCL, flag) === 0 && flag.some(Boolean);
    for (const text of ['first', 'second', 'third', '']) {
      libc.ioctl(host.fd, TIOCEXCL, null);
      expect(isExclusive()).toBe(true);
      await (text ? host.echo(text) : until(() => !isExclusive()));
      expect(isExclusive()).toBe(false);
    }
  });

  it('hands over what a host has written when it is settled, without a turn of the event loop', async () => {
    const { port, line } = await servePty();
    new PtyHost(port.path).write('now');
    port.settle();
    expect(line.texts).toEqual(['now']);
  });

  it('says that TCP still works on a system without ptys', async () => {
    vi.resetModules();
    const { openPtyPort, PtyUnavailable } = await import('../../../../emulator/io/ports/pty.ts');
    const platform = vi.spyOn(process, 'platform', 'get').mockReturnValue('win32');
    const opening = openPtyPort(new EchoLine(), {}, console);
    platform.mockRestore();
    await expect(opening).rejects.toThrow(PtyUnavailable);
    await expect(opening).rejects.toThrow('TCP still works');
  });
});
