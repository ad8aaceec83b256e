/**
 * The bridge's child process, the only one that loads noble and bleno. They bring native code, poll for
 * ever, take over SIGINT and may end the process. Its argument is the path to take.
 */
import { deliver, type Backend, type Call, type Path } from '../messages.ts';
import { startApi } from './api/backend.ts';
import { startHci } from './hci/backend.ts';
import { fail, tell, type RunningBackend } from './shared/parent.ts';
import { problemOf } from './shared/problems.ts';

const STARTERS: Readonly<Record<Path, () => Promise<RunningBackend>>> = { hci: startHci, api: startApi };

let running: RunningBackend | undefined;

function exit(): void {
  void Promise.resolve(running?.close()).finally(() => process.exit());
}

// The line breaks when the parent dies.
process.on('disconnect', exit);
process.on('message', (request: Call<Backend> | ['exit']) => {
  if (request[0] === 'exit') exit();
  else if (running) deliver<Backend>(running, request);
});

STARTERS[process.argv[2] as Path]().then(
  (backend) => {
    running = backend;
    tell('ready', backend.adapter);
  },
  (error: unknown) => fail(problemOf(error)),
);
