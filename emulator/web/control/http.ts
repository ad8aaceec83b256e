/** What the control API's routes share: who may ask, and JSON in and out. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { LIMITS } from '../../config/limits.ts';

const LOOPBACK_NAMES = ['localhost', '127.0.0.1', '[::1]'];

export interface Exchange {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  /** What stood in the places of the route's `:name` segments. */
  readonly parameters: readonly [first: string, second: string];
  readonly query: Readonly<Record<string, string>>;
}

/** Returns the JSON to answer with, or undefined if it has answered by itself. */
export type Route = (exchange: Exchange) => Promise<object | undefined> | object | undefined;

export class HttpError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** Any web page can aim a request at a loopback port, or point its own name at one; both show in the headers. */
export function requireOwnOrigin({ headers, socket }: IncomingMessage, boundHost: string): void {
  const { host = '', origin } = headers;
  const name = host.replace(/:\d+$/, '').toLowerCase();
  const own = [boundHost.toLowerCase(), socket.localAddress?.replace(/^::ffff:/, '')];
  if (!LOOPBACK_NAMES.includes(name) && !own.includes(name.replace(/^\[(.*)]$/, '$1'))) {
    throw new HttpError(403, 'the Host header names another server');
  }
  if (origin !== undefined && origin !== `http://${host}`)
    throw new HttpError(403, 'other web pages may not use this API');
}

/** `ifEmpty` stands in for a body that may be left out. */
export async function readJson(request: IncomingMessage, ifEmpty?: object): Promise<unknown> {
  const tooLarge = new HttpError(413, `the body may have at most ${LIMITS.requestBytes} bytes`);
  if (Number(request.headers['content-length']) > LIMITS.requestBytes) throw tooLarge;
  const body = await new Promise<Buffer>((resolve, reject) => {
    let bytes = Buffer.alloc(0);
    request.on('data', (chunk: Buffer) => {
      if (bytes.length + chunk.length > LIMITS.requestBytes) reject(tooLarge);
      else bytes = Buffer.concat([bytes, chunk]);
    });
    request.on('end', () => resolve(bytes));
    request.on('error', () => reject(new HttpError(400, 'the body was cut short')));
  });
  if (ifEmpty && body.length === 0) return ifEmpty;
  try {
    return JSON.parse(new TextDecoder().decode(body));
  } catch (error) {
    throw new HttpError(400, `the body is not JSON: ${(error as Error).message}`);
  }
}

export function sendJson(response: ServerResponse, status: number, body: unknown): void {
  response.writeHead(status, { 'Content-Type': 'application/json' });
  response.end(`${JSON.stringify(body)}\n`);
}
