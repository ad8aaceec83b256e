/** The dashboard's own routes. They are private: only the page of the same release may rely on them. */
import type { IncomingMessage } from 'node:http';
import type { Session } from '../../io/session.ts';
import type { Route } from '../control/routes.ts';
import { sendAsset } from './assets.ts';
import { Feed } from './feed.ts';
import type { Interest } from './protocol.ts';
import { Recorder } from './recorder.ts';

function interestOf({ url = '' }: IncomingMessage): Interest {
  return Object.fromEntries(new URLSearchParams(url.replace(/^[^?]*/, '')));
}

export function dashboardRoutes(session: Session): Record<string, Route> {
  const recorder = new Recorder(session.world);
  return {
    'GET /': ({ response }) => sendAsset('index.html', response),

    'GET /dashboard/feed': ({ request, response }) => {
      const feed = new Feed(session, recorder, interestOf(request));
      feed.stream(response.writeHead(200, { 'Content-Type': 'text/event-stream' }));
      return undefined;
    },

    'GET /dashboard/:file': ({ parameter, response }) => sendAsset(parameter, response),
  };
}
