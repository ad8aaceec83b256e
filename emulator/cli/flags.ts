/** The flags that describe or override a world. They are checked here, so that flags alone need no schema. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { suggestion } from '../../gatt-db/input/suggestion.ts';
import { isRadioName, RADIO_FORMS, type RadioName } from '../../radio/bridge/target.ts';
import { MISTAKE_RULES, type MistakeRule } from '../../stack/core/context.ts';
import { releaseOf, unknownApi } from '../../stack/dialects.ts';
import { LIMITS } from '../config/limits.ts';
import { isLoopbackAddress, MAX_PORT, TCP_FORMS } from '../config/tcp-address.ts';
import { LOG_LEVELS, type LogFormat, type LogLevel } from '../io/log.ts';
import type { ClockMode } from '../world/time/pacer.ts';

export interface WorldFlags {
  readonly seed?: number;
  readonly clock?: ClockMode;
  readonly speed?: number;
  readonly control?: number;
  readonly trace?: string;
  readonly pcap?: string;
  readonly json?: boolean;
  readonly host?: string;
  readonly logLevel?: LogLevel;
  readonly api?: string;
  readonly tcp?: number | string | false;
  readonly pty?: string | boolean;
  readonly gatt?: string[];
  readonly gattCaching: boolean;
  readonly state?: string;
  readonly baud?: number;
  readonly radio?: RadioName;
  readonly allow?: MistakeRule[];
  readonly logFormat?: LogFormat;
}

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = /^(\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : NaN;
    if (value >= min && value <= max) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  };
}

function loopbackAddress(text: string): string {
  if (isLoopbackAddress(text)) return text;
  throw new InvalidArgumentError(`It must be ${TCP_FORMS}.`);
}

export function radioName(text: string): RadioName {
  if (isRadioName(text)) return text;
  throw new InvalidArgumentError(`It must be ${RADIO_FORMS}.`);
}

function rules(text: string, earlier: MistakeRule[] = []): MistakeRule[] {
  const named = text.split(',').map((word) => {
    const rule = MISTAKE_RULES.find((each) => each === word);
    if (rule) return rule;
    throw new InvalidArgumentError(`That is no rule${suggestion(word, MISTAKE_RULES)}`);
  });
  return [...earlier, ...named];
}

function speed(text: string): number {
  const value = Number(text);
  if (value > 0 && value <= LIMITS.speed) return value;
  throw new InvalidArgumentError(`It must be a number above 0, up to ${LIMITS.speed}.`);
}

/** An unset shell variable leaves an empty word, which for `--host` would mean every interface. */
function notEmpty(text: string): string {
  if (text === '') throw new InvalidArgumentError('It must not be empty.');
  return text;
}

/** If its own file is forgotten, such a flag takes the world's. */
export function outputFile(path: string): string {
  if (/\.ya?ml$/i.test(path))
    throw new InvalidArgumentError('That is the name of a world file; this flag takes a file to write.');
  return notEmpty(path);
}

export function apiOption(): Option {
  return new Option('--api <version>', '2.13 (the default), or a version of sl_bt such as 9.0').argParser(
    (api) => {
      if (releaseOf(api) !== undefined) return api;
      throw new InvalidArgumentError(`It ${unknownApi(api)}.`);
    },
  );
}

export function withWorldFlags(command: Command): Command {
  const port = wholeNumber(0, MAX_PORT);
  return command
    .optionsGroup('World:')
    .option(
      '--seed <number>',
      'the seed of all randomness (default: 1)',
      wholeNumber(0, Number.MAX_SAFE_INTEGER),
    )
    .addOption(
      new Option('--clock <mode>', 'how virtual time moves; the default is real').choices([
        'real',
        'manual',
        'skip',
        'lockstep',
      ]),
    )
    .option(
      '--speed <factor>',
      'run the real clock this many times faster; under lockstep, the top speed',
      speed,
    )
    .option('--control <port>', 'serve the control API and dashboard; 0 is any free port', port)
    .option('--host <address>', 'the IP address to listen on (default: 127.0.0.1)', notEmpty)
    .option('--allow <rule>', 'a host mistake that --strict ignores; repeat it for more', rules)
    .optionsGroup('The first device:')
    .addOption(apiOption())
    .option('--tcp <port>', 'serve it on this TCP port, or address:port; 0 is any free port', (text) =>
      text.includes('.') ? loopbackAddress(text) : port(text),
    )
    .option('--no-tcp', 'do not serve it on TCP')
    .option('--pty [link]', 'serve it on a pseudo-TTY; a path also makes a symlink to it', notEmpty)
    .option('--no-pty', 'do not serve it on a pseudo-TTY')
    .option(
      '--gatt <path>',
      "its database: a gatt.xml, an .isc file or a project's folder; repeat it for fragments",
      (path, paths?: string[]) => [...(paths ?? []), notEmpty(path)],
    )
    .option('--no-gatt-caching', 'leave out GATT caching; use it if your gatt_db.h has no database_hash')
    .option('--state <file>', 'keep its flash (keys and bonds) in this file', notEmpty)
    .option(
      '--baud <rate>',
      'the baud rate of its UART (default: bytes take no time)',
      wholeNumber(LIMITS.baud.min, LIMITS.baud.max),
    )
    .option('--radio <kind>', `simulated (the default) or real: ${RADIO_FORMS}`, radioName)
    .optionsGroup('Output:')
    .option('--json', 'print the ports as one line of JSON when ready')
    .option('--trace <file>', 'record the run, for vgecko show and vgecko replay', outputFile)
    .option('--pcap <file>', 'capture the air, for Wireshark', outputFile)
    .addOption(new Option('--log-level <level>', 'debug shows each command and event').choices(LOG_LEVELS))
    .addOption(
      new Option(
        '--log-format <format>',
        'the default is readable on a terminal, and json elsewhere',
      ).choices(['readable', 'json']),
    )
    .optionsGroup('Options:');
}
