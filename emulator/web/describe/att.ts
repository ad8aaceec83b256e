/** ATT PDUs in words (Core Vol 3, Part F, 3.4). Any bytes may be given. */
import { formatUuid } from '../../../gatt-db/uuid.ts';
import { hex } from '../../../radio/base/bytes.ts';
import type { ResultTable } from '../../../stack/bgapi/result-table.ts';
import { attCause } from '../../../stack/facts/cause.ts';
import { AttErrorCode } from '../../../stack/gatt/att/error.ts';
import { decode, UuidFormat, type Pdu } from '../../../stack/gatt/att/pdus.ts';
import type { RowText } from '../protocol/rows.ts';

const HANDLE_BYTES = 2;

/** The entries of a list, each of which begins with one handle or a range. What is left over is given in hex. */
function listed(list: Buffer, entryBytes: number, handles: 1 | 2, format: (rest: Buffer) => string): string {
  const entries: string[] = [];
  let rest = list;
  while (entryBytes >= handles * HANDLE_BYTES && rest.length >= entryBytes) {
    const end = handles === 2 ? `–${rest.readUInt16LE(HANDLE_BYTES)}` : '';
    entries.push(
      `${rest.readUInt16LE(0)}${end}:${format(rest.subarray(handles * HANDLE_BYTES, entryBytes))}`,
    );
    rest = rest.subarray(entryBytes);
  }
  return [...entries, rest.toString('hex')].join(' ').trim();
}

function detailOf(results: ResultTable, pdu: Pdu): string {
  switch (pdu.name) {
    case 'error_response':
      return `handle=${pdu.handle} ${results.describeCause(attCause(pdu.error))}`;
    case 'find_information_response':
      return listed(pdu.list, HANDLE_BYTES + (pdu.format === UuidFormat.short ? 2 : 16), 1, formatUuid);
    case 'read_by_type_response':
      return listed(pdu.list, pdu.entryBytes, 1, (value) => value.toString('hex'));
    case 'read_by_group_type_response':
      return listed(pdu.list, pdu.entryBytes, 2, formatUuid);
    default: {
      const { name, ...fields } = pdu;
      const words = Object.entries<number | Buffer>(fields).map(([key, value]) => {
        if (typeof value === 'number') return `${key}=${key === 'type' ? value.toString(16) : value}`;
        return `${key}=${key === 'type' ? formatUuid(value) : value.toString('hex')}`;
      });
      return words.join(' ');
    }
  }
}

export function describeAtt(
  results: ResultTable,
  bytes: Buffer,
): Pick<RowText, 'title' | 'detail' | 'severity'> {
  const pdu = decode(bytes, Infinity);
  if ('why' in pdu) return { title: `ATT ${hex(pdu.opcode)}`, detail: bytes.toString('hex', 1) };
  const title = `ATT_${pdu.name.toUpperCase()}`
    .replace('REQUEST', 'REQ')
    .replace('RESPONSE', 'RSP')
    .replace('COMMAND', 'CMD')
    .replace('NOTIFICATION', 'NTF')
    .replace('INDICATION', 'IND')
    .replace('CONFIRMATION', 'CFM');
  // Every discovery ends with "not found".
  const refuses = pdu.name === 'error_response' && pdu.error !== AttErrorCode.attribute_not_found;
  return { title, detail: detailOf(results, pdu), severity: refuses ? 'error' : undefined };
}
