/** The HTTP server of the control API and the dashboard. */
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { isIPv6 } from 'node:net';
import { InputError } from '../../gatt-db/input/input-error.ts';
import { listen } from '../io/ports/tcp.ts';
import type { ControlServer, SessionOptions } from '../io/session.ts';
import type { PortLog } from '../world/core/line.ts';
import type { World } from '../world/world.ts';
import { History } from './control/history.ts';
import { HttpError, requireOwnOrigin, sendJson, type Exchange, type Route } from './control/http.ts';
import { apiRoutes } from './control/routes.ts';
import { Recorder } from './dashboard/recorder.ts';
import { dashboardRoutes } from './dashboard/routes.ts';

const MAX_CONNECTIONS = 256;

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw new HttpError(400, 'the path has a broken percent escape');
  }
}

/** Routes are keyed `METHOD /path`, where a segment may be a `:parameter`. */
function findRoute(
  routes: Record<string, Route>,
  { method, url = '' }: IncomingMessage,
): [Route, Exchange['parameters']] {
  const path = url.replace(/\?.*/s, '');
  const allowed: string[] = [];
  for (const [key, route] of Object.entries(routes)) {
    const [routeMethod = '', pattern = ''] = key.split(' ');
    const match = new RegExp(`^${pattern.replaceAll('.', '\\.').replace(/:\w+/g, '([^/]+)')}$`).exec(path);
    if (match && routeMethod === method) return [route, [decoded(match[1] ?? ''), decoded(match[2] ?? '')]];
    if (match) allowed.push(routeMethod);
  }
  if (allowed.length > 0) throw new HttpError(405, `use ${allowed.join(' or ')} here`);
  const published = Object.keys(routes).filter((key) => key.includes(' /api/'));
  throw new HttpError(404, `no such route; there are ${published.join(', ')}`);
}

async function serveRoutes(
  routes: Record<string, Route>,
  host: string,
  port: number,
  log: PortLog,
): Promise<ControlServer> {
  async function serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    response.setHeader('Cache-Control', 'no-store').setHeader('X-Content-Type-Options', 'nosniff');
    try {
      requireOwnOrigin(request, host);
      const [route, parameters] = findRoute(routes, request);
      const query = Object.fromEntries(new URLSearchParams(request.url?.replace(/^[^?]*/, '')));
      const body = await route({ request, response, parameters, query });
      if (body) sendJson(response, 200, body);
    } catch (error) {
      const status = error instanceof HttpError ? error.status : error instanceof InputError ? 400 : 500;
      if (status === 500) log.warn(`a request failed: ${(error as Error).stack ?? ''}`);
      if (response.headersSent) response.destroy();
      else sendJson(response, status, { error: (error as Error).message });
    }
  }

  const server = createServer((request, response) => void serve(request, response));
  server.maxConnections = MAX_CONNECTIONS;
  const boundPort = await listen(server, { host, port });
  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${boundPort}`,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

/** Starts to record a world that is not yet populated, and returns what opens its server. */
export function prepareControl(world: World): SessionOptions['openControl'] {
  const history = new History(world.observations);
  const recorder = new Recorder(world);
  return (session, ...where) =>
    serveRoutes({ ...apiRoutes(session, history), ...dashboardRoutes(session, recorder) }, ...where);
}
