import {
  lstatSync,
  lutimesSync,
  readFileSync,
  readlinkSync,
  readSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../../gatt-db/input/input-error.ts';
import { PtyHost, scratchPath, servePty } from './support.ts';

const exists = (path: string) => lstatSync(path, { throwIfNoEntry: false }) !== undefined;

describe.skipIf(process.platform === 'win32')("a pty's link", () => {
  it('leads to the pty, and is removed on close', async () => {
    const link = scratchPath('tty');
    const { port } = await servePty({ link });
    expect(readlinkSync(link)).toBe(port.path);
    expect(await new PtyHost(link).echo('hello')).toBe('hello');
    await port.close();
    expect(exists(link)).toBe(false);
  });

  it('replaces one that leads nowhere', async () => {
    const link = scratchPath('tty');
    symlinkSync('/dev/pts/999999', link);
    const { port } = await servePty({ link });
    expect(readlinkSync(link)).toBe(port.path);
  });

  it('replaces one whose pty number has since gone to someone else', async () => {
    const link = scratchPath('tty');
    symlinkSync((await servePty()).port.path, link);
    lutimesSync(link, 1, 1);
    const { port } = await servePty({ link });
    expect(readlinkSync(link)).toBe(port.path);
  });

  it('never replaces one that is being served', async () => {
    const link = scratchPath('tty');
    const { port } = await servePty({ link });
    await expect(servePty({ link })).rejects.toThrow('still being served');
    expect(readlinkSync(link)).toBe(port.path);
  });

  it('never replaces a file, or a link to one', async () => {
    const [file, link] = [scratchPath('notes'), scratchPath('tty')];
    writeFileSync(file, 'precious');
    symlinkSync(file, link);
    await expect(servePty({ link: file })).rejects.toThrow('would replace a file');
    await expect(servePty({ link })).rejects.toThrow(`would replace a link to ${file}`);
    expect(readFileSync(link, 'utf8')).toBe('precious');
  });

  it('is bad input in a folder that does not exist', async () => {
    await expect(servePty({ link: scratchPath('missing/tty') })).rejects.toThrow(InputError);
  });

  it('goes when the pty is unplugged, as the host is hung up on, and comes back', async () => {
    const link = scratchPath('tty');
    const { port, line } = await servePty({ link });
    const host = new PtyHost(link);
    await host.echo('before');
    port.unplug();
    expect([exists(link), line.host]).toEqual([false, undefined]);
    expect(readSync(host.fd, Buffer.alloc(1))).toBe(0);
    expect(() => host.write('x')).toThrow('EIO');

    port.replug();
    expect(readlinkSync(link)).toBe(port.path);
    expect(await new PtyHost(link).echo('after')).toBe('after');
  });

  it('stays away, with a warning, if its place was taken while it was unplugged', async () => {
    const link = scratchPath('tty');
    const { port, warnings } = await servePty({ link });
    port.unplug();
    writeFileSync(link, 'precious');
    port.replug();
    await port.close();
    expect(warnings).toEqual([expect.stringContaining('stays unplugged')]);
    expect(readFileSync(link, 'utf8')).toBe('precious');
  });
});
