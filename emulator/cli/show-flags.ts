import { InvalidArgumentError, type Command } from 'commander';
import { DURATION_PATTERN, durationUs } from '../config/duration.ts';
import { outputFile } from './flags.ts';

export interface ShowFlags {
  readonly node?: string[];
  readonly name?: string[];
  /** In microseconds. */
  readonly from?: number;
  readonly to?: number;
  readonly problems?: boolean;
  readonly air?: boolean;
  readonly all?: boolean;
  readonly html?: string;
  readonly pcap?: string;
  readonly replay: boolean;
}

/** A bare number is in seconds, as times are printed. */
function time(text: string): number {
  const written = /^[\d.]+$/.test(text) ? `${text}s` : text;
  if (DURATION_PATTERN.test(written)) return durationUs(written);
  throw new InvalidArgumentError('It must be a time, such as 250ms or 1.5s.');
}

function list(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(',')];
}

export function withShowFlags(command: Command): Command {
  return command
    .argument('<trace>', 'a file that --trace wrote')
    .optionsGroup('Rows:')
    .option('--node <names>', "only these devices or peers, with a peer's own messages", list)
    .option(
      '--name <names>',
      'only messages and packets whose name has this in it; * stands for anything',
      list,
    )
    .option('--from <time>', 'only from this virtual time on', time)
    .option('--to <time>', 'only up to this virtual time', time)
    .option('--problems', 'only refusals, host mistakes, failures, faults and notes')
    .option('--air', "add the air's packets, by replaying the trace")
    .option('--all', "add the peers' own messages, the host's bytes, and each repeated report")
    .optionsGroup('Files, in place of the text:')
    .option('--html <file>', 'write one page that opens with no server', outputFile)
    .option('--pcap <file>', 'write a capture of the air, for Wireshark', outputFile)
    .option('--no-replay', 'run no firmware script for the page, which then has no packets or states')
    .optionsGroup('Options:');
}
