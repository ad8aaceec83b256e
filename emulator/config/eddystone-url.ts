/** The compressed form of a URL in an Eddystone frame. */
import { pack } from '../../radio/base/bytes.ts';

const MAX_URL_BYTES = 17;
/** Each is sent as its index. */
const URL_SCHEMES = ['http://www.', 'https://www.', 'http://', 'https://'];
const DOMAINS = ['.com', '.org', '.edu', '.net', '.info', '.biz', '.gov'];
const URL_EXPANSIONS = [...DOMAINS.map((domain) => `${domain}/`), ...DOMAINS];

export function eddystoneUrlProblem(url: string): string | undefined {
  if (!/^https?:\/\/[!-~]+$/.test(url))
    return 'must begin with http:// or https://, and be ASCII with no spaces';
  const excess = encodeUrl(url).length - 1 - MAX_URL_BYTES;
  return excess > 0 ? `is too long for Eddystone by ${excess} of its characters` : undefined;
}

export function encodeUrl(url: string): Buffer {
  const scheme = URL_SCHEMES.findIndex((each) => url.startsWith(each));
  const rest = URL_EXPANSIONS.reduce(
    (text, expansion, code) => text.replaceAll(expansion, String.fromCharCode(code)),
    url.slice(URL_SCHEMES[scheme]?.length),
  );
  return pack(scheme, Buffer.from(rest));
}

export function decodeUrl([scheme = 0, ...rest]: Buffer): string {
  return [URL_SCHEMES[scheme], ...rest.map((code) => URL_EXPANSIONS[code] ?? String.fromCharCode(code))].join(
    '',
  );
}
