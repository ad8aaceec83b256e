import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../../gatt-db/input/input-error.ts';
import { EVERY_BYTE, serveTcp, tcpHost, until } from './support.ts';

describe('a TCP port', () => {
  it('carries every byte value both ways', async () => {
    const { port } = await serveTcp();
    const host = await tcpHost(port.port);
    host.socket.write(EVERY_BYTE);
    expect(await host.read(256)).toEqual(EVERY_BYTE);
  });

  it('turns a second host away, says so, and goes on serving the first', async () => {
    const { port, line, warnings } = await serveTcp();
    const first = await tcpHost(port.port);
    const second = await tcpHost(port.port);
    second.socket.write('intruder');
    await until(() => second.socket.destroyed);
    expect(warnings).toEqual([expect.stringContaining('one host at a time')]);
    expect(await first.echo('still here')).toBe('still here');
    expect(line.texts).toEqual(['still here']);
  });

  it('lets a newcomer wait for a host that is leaving, and keeps its bytes', async () => {
    const { port, line, warnings } = await serveTcp();
    const first = await tcpHost(port.port);
    const second = await tcpHost(port.port);
    second.socket.write('early');
    await first.echo('bye');
    first.socket.destroy();
    expect(String(await second.read(5))).toBe('early');
    expect(await second.echo(' and late')).toBe(' and late');
    expect(line.texts).toEqual(['bye', 'early and late']);
    expect(warnings).toEqual([]);
  });

  it('delivers the bytes of a newcomer that left while it was waiting', async () => {
    const { port, line } = await serveTcp();
    const first = await tcpHost(port.port);
    (await tcpHost(port.port)).socket.end('note');
    await first.echo('bye');
    first.socket.destroy();
    await until(() => line.stays.length === 2 && !line.host);
    expect(line.texts).toEqual(['bye', 'note']);
  });

  it('serves hosts that close, or are killed, and at once come back', async () => {
    const { port, warnings } = await serveTcp();
    for (let turn = 0; turn < 40; turn++) {
      const host = await tcpHost(port.port);
      expect(await host.echo(`turn ${turn}`)).toBe(`turn ${turn}`);
      if (turn % 2) host.socket.resetAndDestroy();
      else host.socket.destroy();
    }
    expect(warnings).toEqual([]);
  });

  it('asks for a pause while the host does not read, and loses nothing', async () => {
    const { port, line } = await serveTcp();
    const host = await tcpHost(port.port);
    await until(() => line.host);
    const written = line.fill();
    expect((await host.read(written.length)).equals(written)).toBe(true);
    await until(() => line.drains === 1);
  });

  it('drops its host when unplugged, and takes none until it is plugged in again', async () => {
    const { port, line } = await serveTcp();
    const { socket, echo } = await tcpHost(port.port);
    await echo('before');
    port.unplug();
    expect(line.host).toBeUndefined();
    await until(() => socket.destroyed);
    const [error] = await once(connect(port.port, '127.0.0.1').resume(), 'error');
    expect(error.code).toBe('ECONNRESET');
    port.replug();
    await (await tcpHost(port.port)).echo('after');
    expect(line.texts).toEqual(['before', 'after']);
  });

  it.runIf(process.platform === 'linux')(
    'shares its number with a port on another loopback address',
    async () => {
      const first = await serveTcp({ host: '127.0.0.2' });
      const { port } = first.port;
      const second = await serveTcp({ host: '127.0.0.3', port });
      await (await tcpHost(port, '127.0.0.2')).echo('first');
      await (await tcpHost(port, '127.0.0.3')).echo('second');
      expect([first.line.texts, second.line.texts]).toEqual([['first'], ['second']]);
    },
  );

  it('says what to do when its number is taken', async () => {
    const { port } = await serveTcp();
    const again = serveTcp({ port: port.port });
    await expect(again).rejects.toThrow(InputError);
    await expect(again).rejects.toThrow(new RegExp(`${port.port} .* in use.* choose another port`));
  });
});
