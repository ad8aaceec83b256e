/** The values of a device's `radio` that lead out of the simulation. */

export type HciTarget =
  | { readonly kind: 'tcp'; readonly host: string; readonly port: number }
  | { readonly kind: 'serial'; readonly path: string; readonly baud: number };

export const RADIO_FORMS = 'sim, bridge, hci:tcp:HOST:PORT or hci:/dev/PORT[,BAUD]';

/** That of Zephyr's HCI firmware. A USB port ignores it. */
const DEFAULT_BAUD = 1_000_000;
const MAX_PORT = 0xffff;

export function isBridged(radio: string | undefined): radio is 'bridge' | `hci:${string}` {
  return radio === 'bridge' || (radio?.startsWith('hci:') ?? false);
}

/** Undefined if `text` is not `hci:tcp:HOST:PORT` or `hci:/PATH[,BAUD]`. An IPv6 host goes in brackets. */
export function hciTarget(text: string): HciTarget | undefined {
  const [, name, ipv6, port] = /^hci:tcp:(?:([\w.-]+)|\[([\da-f:.]+)\]):([1-9]\d*)$/i.exec(text) ?? [];
  const host = name ?? ipv6;
  if (host !== undefined)
    return Number(port) <= MAX_PORT ? { kind: 'tcp', host, port: Number(port) } : undefined;
  const [, path, baud] = /^hci:(\/[^,\0]+)(?:,([1-9]\d{2,7}))?$/.exec(text) ?? [];
  return path === undefined ? undefined : { kind: 'serial', path, baud: Number(baud ?? DEFAULT_BAUD) };
}

export type RadioName = 'sim' | 'bridge' | `hci:${string}`;

export function isRadioName(text: string): text is RadioName {
  return text === 'sim' || text === 'bridge' || hciTarget(text) !== undefined;
}
