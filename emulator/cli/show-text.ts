/** A trace's rows and its verdict as lines of text. */
import { fieldsText, type Row } from '../web/protocol/rows.ts';
import type { VerdictView } from '../web/protocol/viewer.ts';
import { formatTime } from '../world/core/describe.ts';

const TIME_WIDTH = 11;
const ROUTE_WIDTH = 6;
/** More than any real name has. */
const MAX_NAME_WIDTH = 64;

const ROUTES = {
  command: 'host →',
  response: 'host ←',
  event: 'host ⇠',
  sent: ' air →',
  received: ' air ←',
  none: '',
};
/** ANSI styles. */
const STYLES = { error: 31, fault: 33, 'fault-end': 33, note: 33 };

function styled(text: string, severity: Row['severity']): string {
  const { stdout, env } = process;
  return severity && stdout.isTTY && !env.NO_COLOR ? `\x1b[${STYLES[severity]}m${text}\x1b[0m` : text;
}

function contentOf(
  { arrow, title, detail, fields, more, peer, lost, count }: Row,
  nameWidth: number,
): string {
  if (arrow === 'none') return detail ? `${title}: ${detail}` : title;
  const isPacket = arrow === 'sent' || arrow === 'received';
  const decoded = !isPacket && more?.map(([label, value]) => `${label}: ${value}`).join('; ');
  const parts = [
    title.padEnd(nameWidth),
    peer && `${lost ? 'lost on the way ' : ''}${arrow === 'sent' ? 'to' : 'from'} ${peer}`,
    fields ? fieldsText(fields) : detail,
    decoded && `[${decoded}]`,
    count && `(the latest of ${count})`,
  ];
  return parts.filter(Boolean).join(' ').trimEnd();
}

/** With its reason on a line below, if it has one. */
function rowLine(row: Row, nodeWidth: number, nameWidth: number): string {
  const { timeUs, node, arrow, byApp, why, severity } = row;
  const route = (byApp ? ROUTES[arrow].replace('host', ' app') : ROUTES[arrow]).padEnd(ROUTE_WIDTH);
  const columns = `${formatTime(timeUs).padStart(TIME_WIDTH)}  ${node.padEnd(nodeWidth)}  ${route}  `;
  const reason = why === undefined ? '' : `\n${' '.repeat(columns.length)}└ ${why}`;
  return columns + styled(contentOf(row, nameWidth) + reason, severity);
}

function widthOf(names: readonly string[]): number {
  return Math.min(MAX_NAME_WIDTH, Math.max(0, ...names.map(({ length }) => length)));
}

/** In columns as wide as these rows need. */
export function rowLines(rows: readonly Row[]): string[] {
  const nodeWidth = widthOf(rows.map(({ node }) => node));
  const nameWidth = widthOf(rows.flatMap(({ arrow, title }) => (arrow === 'none' ? [] : title)));
  return rows.map((row) => rowLine(row, nodeWidth, nameWidth));
}

export function verdictLines({ passed, checks, warnings = [] }: VerdictView): string[] {
  return [
    '',
    passed ? 'The run passed.' : styled('The run failed.', 'error'),
    ...checks.flatMap(({ name, status, why = '' }) => (status === 'failed' ? `  ${name}: ${why}` : [])),
    ...warnings.map((warning) => `  warning: ${warning}`),
  ];
}
