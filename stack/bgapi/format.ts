/** Messages in words. */
import type { Tables } from './dialect.ts';
import type { Message } from './messages.ts';

/** `gatt_procedure_completed connection=1 result=invalid_handle (0x0401)` */
export function formatMessage({ messages, results }: Tables, message: Message): string {
  const fields = Object.entries(messages.fieldsOf(message)).map(([name, type]) => {
    const value = message.params[name] ?? '';
    if (typeof value === 'object') return `${name}=${formatBytes(value)}`;
    return `${name}=${type === 'errorcode' ? results.describe(Number(value)) : value}`;
  });
  return [message.name, ...fields].join(' ');
}

/** Hex, and beside it the text if all of it is printable. */
function formatBytes(bytes: Buffer): string {
  if (bytes.length === 0) return '(empty)';
  const text = bytes.toString('latin1');
  return bytes.toString('hex') + (/^[ -~]{3,}$/.test(text) ? ` ${JSON.stringify(text)}` : '');
}
