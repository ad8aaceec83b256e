/** The dashboard's own routes. They are private: only the page of the same release may rely on them. */
import type { Dialect } from '../../../stack/bgapi/dialect.ts';
import { meaningOf } from '../../../stack/bgapi/field-meanings.ts';
import { plainParams } from '../../../stack/bgapi/messages.ts';
import { blankParams, describeFieldType, holdsBytes } from '../../../stack/bgapi/params.ts';
import type { Session } from '../../io/session.ts';
import type { Route } from '../control/http.ts';
import type { CommandView } from '../protocol/dashboard.ts';
import { sendAsset } from './assets.ts';
import { Feeds } from './feed.ts';
import type { Recorder } from './recorder.ts';

function commandsOf(dialect: Dialect): CommandView[] {
  return Object.entries(dialect.messages.commands).map(([name, declaration]) => {
    const blanks = plainParams(blankParams(declaration.params));
    const parameters = Object.entries(declaration.params).map(([field, type]) => ({
      name: field,
      type,
      accepts:
        meaningOf(name, field)?.hint ??
        describeFieldType(type) + (holdsBytes(type) ? ', in hex or as "text"' : ''),
      blank: blanks[field] ?? 0,
    }));
    return { name, class: declaration.class, emulated: dialect.emulates(name), parameters };
  });
}

export function dashboardRoutes(session: Session, recorder: Recorder): Record<string, Route> {
  const feeds = new Feeds(session, recorder);
  return {
    'GET /': ({ response }) => sendAsset('index.html', response),
    'GET /dashboard/feed': ({ query }) => feeds.nextFrame(query, query.feed),
    'GET /dashboard/commands/:name': ({ parameters: [name] }) => commandsOf(session.world.dialectOf(name)),
    'GET /dashboard/:file': ({ parameters: [file], response }) => sendAsset(file, response),
  };
}
