/** A device's reset pin as a named pipe. A host drives it as it would a GPIO's value file: 0 holds, 1 lets go. */
import { execFileSync } from 'node:child_process';
import { closeSync, constants, lstatSync, mkdtempSync, openSync, readSync, rmSync } from 'node:fs';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../gatt-db/input/input-error.ts';
import type { World } from '../world/world.ts';

const LEVEL = { low: 0x30, high: 0x31 } as const;

export interface ResetPin {
  readonly path: string;
  /** Acts on what a host has written and the event loop has not yet seen. */
  settle(): void;
  close(): void;
}

/** With `true` for a path, the pipe is made in a folder of its own. */
export function openResetPin(world: World, device: string, wanted: string | true): ResetPin {
  const folder = wanted === true ? mkdtempSync(join(tmpdir(), 'vgecko-')) : undefined;
  const path = folder === undefined ? String(wanted) : join(folder, 'reset');
  const remove = (): void => rmSync(folder ?? path, { force: true, recursive: folder !== undefined });
  let fd: number;
  try {
    fd = openPipe(path);
  } catch (error) {
    if (folder !== undefined) remove();
    throw error;
  }

  let held = false;
  const drive = (levels: Buffer): void => {
    for (const level of levels) {
      if (level !== (held ? LEVEL.high : LEVEL.low)) continue;
      held = !held;
      world.pacer.hostActed();
      world.resetPin(device, held);
    }
  };
  const pipe = new Socket({ fd, writable: false }).on('data', drive);
  const chunk = Buffer.alloc(4096);
  return {
    path,
    settle: () => drive(chunk.subarray(0, readWaiting(fd, chunk))),
    close() {
      pipe.destroy();
      remove();
    },
  };
}

/** It is opened for writing too, so that it does not end each time a host closes it. */
function openPipe(path: string): number {
  const refusal = (problem: string): InputError => new InputError(`the reset pin ${path} ${problem}`);
  try {
    const existing = lstatSync(path, { throwIfNoEntry: false });
    if (!existing) execFileSync('mkfifo', ['-m', '600', '--', path], { stdio: 'ignore' });
    else if (!existing.isFIFO()) throw refusal('would replace a file; remove that, or choose another path');
    else if (hasReader(path))
      throw refusal('is still being served; stop that emulator, or choose another path');
    return openSync(path, constants.O_RDWR | constants.O_NONBLOCK);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw refusal(
      'cannot be made with mkfifo; choose a path in a folder that exists and that you may write to',
    );
  }
}

function hasReader(path: string): boolean {
  try {
    closeSync(openSync(path, constants.O_WRONLY | constants.O_NONBLOCK));
    return true;
  } catch {
    return false;
  }
}

function readWaiting(fd: number, chunk: Buffer): number {
  try {
    return readSync(fd, chunk);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return 0;
    throw error;
  }
}
