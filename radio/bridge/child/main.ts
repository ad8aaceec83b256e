/**
 * The bridge's child process, the only one that loads noble, bleno and their socket. They bring native code, poll
 * for ever, take over SIGINT and may end the process. Its argument is the path to take.
 */
import type { Request } from '../messages.ts';
import { startApi } from './api/backend.ts';
import { restore, RESTORE_ARGUMENT } from './hci/restore.ts';
import { startHci } from './hci/start.ts';
import { fail, type RunningBackend } from './common/parent.ts';
import { problemOf } from './common/problems.ts';

function serve(start: () => Promise<RunningBackend>): void {
  let running: RunningBackend | undefined;
  const exit = (): void => void Promise.resolve(running?.close()).finally(() => process.exit());
  // The line breaks when the parent dies.
  process.on('disconnect', exit);
  process.on('message', (request: Request | ['exit']) => {
    if (request[0] === 'exit') exit();
    else running?.request(request);
  });
  start().then(
    (backend) => (running = backend),
    (error: unknown) => fail(problemOf(error)),
  );
}

const [, , task] = process.argv;
if (task === RESTORE_ARGUMENT) void restore().finally(() => process.exit());
else serve(task === 'hci' ? startHci : startApi);
