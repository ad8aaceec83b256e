/** What `run` and `explore` read from the command line. It is on the start-up path, so it imports next to nothing. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../gatt-db/input/input-error.ts';
import type { Shard } from '../ci/explore/search.ts';
import type { CommandLine } from '../ci/programs/program.ts';
import { DATE_FORMS, isDate } from '../config/date.ts';
import { DURATION_PATTERN, durationUs } from '../config/duration.ts';
import { outputFile, wholeNumber, withWorldFlags, type WorldFlags } from './flags.ts';

const MAX_DEPTH = 8;
const MAX_BUDGET = 100_000;
const MAX_JOBS = 64;
/** Trials run side by side, so they cannot share a port, an output file or a log. */
export const SINGLE_RUN_FLAGS = [
  'tcp',
  'pty',
  'control',
  'host',
  'trace',
  'pcap',
  'json',
  'logLevel',
] as const;

export interface ProgramFlags extends WorldFlags {
  /** A duration with its unit. */
  readonly timeout?: string;
  readonly timeLimit?: string;
  readonly date?: string;
  readonly until?: 'exit' | 'met';
  readonly strict?: boolean;
  readonly junit?: string;
  readonly html?: string;
}

export interface RunFlags extends ProgramFlags {
  readonly copyState?: boolean;
}

export interface ExploreFlags extends ProgramFlags {
  readonly faults: string;
  readonly depth: number;
  readonly budget: number;
  readonly jobs?: number;
  readonly shard?: Shard;
  readonly out: string;
}

/** The command line, cut at its `--`. */
export interface Invocation {
  readonly file: string | undefined;
  /** Our own arguments, from the subcommand on. */
  readonly ownWords: readonly string[];
  /** Absent if there is no `--`. */
  readonly command: CommandLine | undefined;
}

function duration(text: string): string {
  const withUnit = /^[\d.]+$/.test(text) ? `${text}s` : text;
  if (DURATION_PATTERN.test(withUnit) && durationUs(withUnit) > 0) return withUnit;
  throw new InvalidArgumentError('It must be a time above 0, such as 500ms, 30s or 5m.');
}

function date(text: string): string {
  if (isDate(text)) return new Date(text).toISOString();
  throw new InvalidArgumentError(`It must be ${DATE_FORMS}.`);
}

function shard(text: string): Shard {
  const [index = NaN, count = NaN] = /^\d{1,6}\/\d{1,6}$/.test(text) ? text.split('/').map(Number) : [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('It must be i/n with i from 1 to n, such as 2/4.');
}

function withProgramFlags(command: Command): Command {
  return withWorldFlags(command)
    .usage('[options] [world] [-- <program> [args...]]')
    .argument(
      '[world...]',
      "a world file or a recipe's name, then -- and the program; {pty} and {port} are filled in",
    )
    .option('--timeout <time>', 'fail a run that takes longer on the wall clock', duration)
    .option('--time-limit <time>', 'under lockstep, fail a run that reaches this virtual time', duration)
    .option('--date <date>', "under lockstep, what the hosts' clocks show at the start", date)
    .addOption(
      new Option('--until <end>', "end a run at the program's exit, or once all is met").choices([
        'exit',
        'met',
      ]),
    )
    .option('--strict', 'fail a run at the first host mistake')
    .option('--junit <file>', 'write a JUnit XML report', outputFile);
}

export function withRunFlags(command: Command): Command {
  return withProgramFlags(command)
    .option('--html <file>', 'write the run as one page, for a browser', outputFile)
    .option('--copy-state', 'work on copies of the state files');
}

export function withExploreFlags(command: Command): Command {
  const unfit = new Set<string>([...SINGLE_RUN_FLAGS, 'logFormat', 'radio']);
  for (const option of withProgramFlags(command).options)
    if (unfit.has(option.attributeName())) option.hideHelp();
  return command
    .option('--faults <kinds>', 'what to try, with commas between: routine, all, or kinds by name', 'routine')
    .option('--depth <count>', 'the most faults in one trial', wholeNumber(1, MAX_DEPTH), 1)
    .option('--budget <count>', 'the most trials', wholeNumber(1, MAX_BUDGET), 1000)
    .option(
      '--jobs <count>',
      'trials at a time (default: two for each core, up to 8)',
      wholeNumber(1, MAX_JOBS),
    )
    .option('--shard <i/n>', 'do only the ith of n parts of the search', shard)
    .option('--html <file>', 'write each finding as a page; those after the first get a number', outputFile)
    .option('--out <folder>', 'where to write a world file for each finding', 'vgecko-findings');
}

/** `operands` are the world file and the program's words, which commander hands over without the `--`. */
export function readInvocation(operands: readonly string[]): Invocation {
  const words = process.argv.slice(2);
  const cut = words.indexOf('--');
  const [program, ...args] = cut < 0 ? [] : words.slice(cut + 1);
  const files = cut < 0 ? operands : operands.slice(0, -1 - args.length);
  // With no `--`, the world's own hosts run. A lone word of another kind is a program that lacks its `--`.
  const isComplete = cut < 0 ? /\.(ya?ml|json)$/i.test(files[0] ?? '') : Boolean(program);
  if (!isComplete || files.length > 1) {
    throw new InputError(
      `give at most one world file, then -- and the program, as in: vgecko ${words[0] ?? ''} world.yaml -- ./host {pty}`,
    );
  }
  if (!program) return { file: files[0], ownWords: words, command: undefined };
  return { file: files[0], ownWords: words.slice(0, cut), command: [program, ...args] };
}
