/** BGAPI field values as a world file writes them: results by name, and byte arrays in hex. */
import { suggestion } from '../../gatt-db/input/suggestion.ts';
import type { Fields, FieldType } from '../../stack/bgapi/declaration.ts';
import type { AnyParams } from '../../stack/bgapi/messages.ts';
import { describeFieldType, holdsBytes, toFieldValue } from '../../stack/bgapi/params.ts';
import { results, type ResultName } from '../../stack/bgapi/v2/messages/results.ts';

export type WrittenFields = Readonly<Record<string, number | string>>;

export function resultCode(result: ResultName | number): number {
  return typeof result === 'number' ? result : results[result];
}

export function bytesOf(hex: string): Buffer {
  return Buffer.from(hex.replace(/\s/g, ''), 'hex');
}

function readField(type: FieldType, written: number | string): AnyParams[string] | undefined {
  if (typeof written === 'string' && type === 'errorcode' && Object.hasOwn(results, written)) {
    return results[written as ResultName];
  }
  const isHex = typeof written === 'string' && holdsBytes(type) && /^(\s*[0-9a-f]{2})*\s*$/i.test(written);
  return toFieldValue(type, isHex ? bytesOf(written) : written);
}

/** For each written field that the message cannot hold, its name and what is wrong. */
export function fieldProblems(fields: Fields, written: WrittenFields): [field: string, problem: string][] {
  return Object.entries(written).flatMap(([field, value]): [string, string][] => {
    const type = Object.hasOwn(fields, field) ? fields[field] : undefined;
    if (!type) return [[field, `is no field of this message${suggestion(field, Object.keys(fields))}`]];
    if (readField(type, value) !== undefined) return [];
    if (type === 'errorcode')
      return [[field, `must be a result${suggestion(String(value), Object.keys(results))}`]];
    return [[field, `must be ${describeFieldType(type)}${holdsBytes(type) ? ' in hex' : ''}`]];
  });
}

/** Reads fields that have no problems. */
export function readFields(fields: Fields, written: WrittenFields = {}): AnyParams {
  const params: Record<string, AnyParams[string]> = {};
  for (const [field, type] of Object.entries(fields)) {
    const value = written[field] === undefined ? undefined : readField(type, written[field]);
    if (value !== undefined) params[field] = value;
  }
  return params;
}
