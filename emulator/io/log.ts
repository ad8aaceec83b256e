/** The log on standard error: readable lines on a terminal, and JSON otherwise. */
import { isatty } from 'node:tty';
import { destination, pino, type DestinationStream, type Logger } from 'pino';
import { printable } from '../../gatt-db/input/input-error.ts';
import { SECOND } from '../../radio/base/clock.ts';
import { describe, formatTime } from '../world/core/describe.ts';
import type { Observation, Occurrence } from '../world/core/observations.ts';
import type { World } from '../world/world.ts';

export const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'silent'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];
type Level = Exclude<LogLevel, 'silent'>;

export type LogFormat = 'readable' | 'json';

const STDERR = 2;
/** ANSI styles by level. */
const STYLES: Record<string, number> = { trace: 2, info: 36, warn: 33, error: 31 };
/** A complaint is repeated no more often than this, in virtual time; the trace has every one. */
const REPEAT_US = SECOND;

interface Entry {
  readonly level: string;
  readonly msg: string;
  readonly node?: string;
  readonly timeUs?: number;
}

function readableLine(json: string, colored: boolean): string {
  const { level, msg, node = '', timeUs } = JSON.parse(json) as Entry;
  const line = printable(`${(timeUs === undefined ? '' : formatTime(timeUs)).padStart(11)} ${node} ${msg}`);
  const style = colored ? STYLES[level] : undefined;
  return style === undefined ? `${line}\n` : `\x1b[${style}m${line}\x1b[0m\n`;
}

function openLogger(readable: boolean, colored: boolean): Logger {
  // A log that cannot be written is no reason to stop the world. A stream keeps every line that it failed to
  // write, so it is replaced.
  const open = (): DestinationStream =>
    destination({ dest: STDERR, sync: true })
      .once('error', () => (stream = open()))
      .on('error', () => undefined);
  let stream = open();
  return pino(
    {
      level: 'trace',
      base: null,
      formatters: { level: (label) => ({ level: label }) },
    },
    {
      write: (json: string) => stream.write(readable ? readableLine(json, colored) : json),
    },
  );
}

export class Log {
  readonly #leastRank: number;
  readonly #open: () => Logger;
  /** Made for the first line, which most starts never write. */
  #logger: Logger | undefined;

  /** By default a terminal shows every command and event, and anything else only what needs explaining. */
  constructor(level?: LogLevel, format?: LogFormat) {
    const terminal = isatty(STDERR);
    this.#leastRank = LOG_LEVELS.indexOf(level ?? (terminal ? 'debug' : 'info'));
    this.#open = () =>
      openLogger(format ? format === 'readable' : terminal, terminal && !process.env.NO_COLOR);
  }

  isLevelEnabled(level: Level): boolean {
    return LOG_LEVELS.indexOf(level) >= this.#leastRank;
  }

  write(level: Level, message: string, fields: object = {}): void {
    if (this.isLevelEnabled(level)) (this.#logger ??= this.#open())[level](fields, message);
  }

  info(message: string): void {
    this.write('info', message);
  }

  warn(message: string): void {
    this.write('warn', message);
  }

  error(message: string): void {
    this.write('error', message);
  }
}

function levelOf(occurrence: Occurrence, isScanReport: (event: string) => boolean): Level {
  switch (occurrence.kind) {
    case 'failure':
      return 'error';
    case 'mistake':
      return 'warn';
    case 'note':
    case 'fault':
      return 'info';
    case 'command':
      return 'debug';
    case 'response':
    case 'event':
      if (occurrence.why !== undefined) return 'info';
      return occurrence.kind === 'event' && isScanReport(occurrence.name) ? 'trace' : 'debug';
    default:
      return 'trace';
  }
}

/** The routine traffic of peers is of less interest than the host's own. */
export function logObservations(world: World, log: Log): void {
  const peers = new Set(world.roster.peers.map(({ name }) => name));
  const dialects = new Set(
    [...world.roster.devices, ...world.roster.peers].map(({ name }) => world.dialectOf(name)),
  );
  const scanReports = new Set([...dialects].flatMap(({ roles }) => [...roles.scanReports]));
  const isScanReport = (event: string): boolean => scanReports.has(event);
  const lastComplaints = new Map<string, { subject: string; timeUs: number }>();
  const isRepeat = (observation: Observation): boolean => {
    const { node, kind, timeUs } = observation;
    const subject =
      'params' in observation
        ? `${observation.name} ${String(observation.params.result)}`
        : describe(world.dialectOf(node), observation);
    const last = lastComplaints.get(node + kind);
    if (kind !== 'event' && last?.subject === subject && timeUs - last.timeUs < REPEAT_US) return true;
    lastComplaints.set(node + kind, { subject, timeUs });
    return false;
  };

  const write = (observation: Observation): void => {
    let level = levelOf(observation, isScanReport);
    if (peers.has(observation.node) && 'params' in observation) level = 'trace';
    else if ((level === 'info' || level === 'warn') && isRepeat(observation)) level = 'debug';
    const { node, timeUs, kind } = observation;
    if (log.isLevelEnabled(level))
      log.write(level, describe(world.dialectOf(node), observation), { node, timeUs, kind });
  };
  world.observations.subscribe(write, (occurrence) => log.isLevelEnabled(levelOf(occurrence, isScanReport)));
}
