/** Messages in words. */
import { fieldsOf, type AnyParams, type Message } from './messages.ts';
import { describeResult } from './results.ts';

/** `gatt_procedure_completed connection=1 result=invalid_handle (0x0401)` */
export function formatMessage(message: Message): string {
  const fields = Object.entries(fieldsOf(message)).map(([name, type]) => {
    const value = message.params[name] ?? '';
    if (typeof value === 'object') return `${name}=${formatBytes(value)}`;
    return `${name}=${type === 'errorcode' ? describeResult(Number(value)) : value}`;
  });
  return [message.name, ...fields].join(' ');
}

/** Hex, and beside it the text if all of it is printable. */
function formatBytes(bytes: Buffer): string {
  if (bytes.length === 0) return '(empty)';
  const text = bytes.toString('latin1');
  return bytes.toString('hex') + (/^[ -~]{3,}$/.test(text) ? ` ${JSON.stringify(text)}` : '');
}

/** The parameters with their byte arrays as hex, for JSON. */
export function plainParams(params: AnyParams): Record<string, number | string> {
  const plain: Record<string, number | string> = {};
  for (const [name, value] of Object.entries(params)) {
    plain[name] = typeof value === 'object' ? value.toString('hex') : value;
  }
  return plain;
}
