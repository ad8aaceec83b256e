/**
 * Gives the adapter back as it was found. The kernel frees it only when the process that holds it has ended, and
 * that may be by a crash. So a second process does this, once its standard input closes.
 */
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { pack } from '../../../base/bytes.ts';
import { commands } from '../../../hci/commands.ts';
import { commandPacket } from '../../../hci/protocol.ts';
import { Management } from './management.ts';
import { openRawSocket, openSocket } from './socket.ts';

export const RESTORE_ARGUMENT = 'restore';

/** By default bluetoothd switches on every adapter that appears. That must come first, or it would undo ours. */
const AUTO_ENABLE = { tries: 30, pauseMs: 100 };

interface Restoration {
  readonly index: number;
  /** For an adapter that was taken: whether it was on. */
  readonly powered?: boolean;
  /** For one that is shared. */
  readonly stopAdvertising?: boolean;
}

/**
 * Starts the second process, and gives the function that tells it what to restore. It shares this one's standard
 * error, so the parent sees this one end only when the adapter has been restored.
 */
export function restoreAtExit(): (restoration: Restoration) => void {
  const args = [...process.execArgv, ...process.argv.slice(1, 2), RESTORE_ARGUMENT];
  const { stdin } = spawn(process.execPath, args, { stdio: ['pipe', 'ignore', 'inherit'], detached: true });
  stdin.on('error', () => undefined);
  return (restoration) => void stdin.write(`${JSON.stringify(restoration)}\n`);
}

async function restorePower(index: number, powered: boolean): Promise<void> {
  const management = new Management(openSocket((socket) => socket.bindControl()));
  let info = await management.info(index);
  for (let tries = 0; !info?.powered && tries < AUTO_ENABLE.tries; tries++) {
    await sleep(AUTO_ENABLE.pauseMs);
    info = await management.info(index);
  }
  if (info && info.powered !== powered) await management.setPowered(index, powered);
}

/** All that the second process does. */
export async function restore(): Promise<void> {
  let latest: string | undefined;
  for await (const line of createInterface({ input: process.stdin })) latest = line;
  if (latest === undefined) return;
  const { index, powered, stopAdvertising } = JSON.parse(latest) as Restoration;
  if (stopAdvertising)
    openRawSocket(index).write(commandPacket(commands.LE_Set_Advertising_Enable.opcode, pack(0)));
  if (powered !== undefined) await restorePower(index, powered);
}
