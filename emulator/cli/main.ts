/** The `vgecko` command. Each subcommand is loaded when it is used, which keeps the start quick. */
import { existsSync } from 'node:fs';
import { Argument, Command, CommanderError } from 'commander';
import { InputError, printable, quoted } from '../../gatt-db/input/input-error.ts';
import manifest from '../../package.json' with { type: 'json' };
import { suggestion } from '../../gatt-db/input/suggestion.ts';
import { apiOption, radioName, withWorldFlags, type WorldFlags } from './flags.ts';
import type { Starter } from './init.ts';
import { withExploreFlags, withRunFlags, type ExploreFlags, type RunFlags } from './program-flags.ts';
import type { ServeFlags } from './serve.ts';
import { withShowFlags, type ShowFlags } from './show-flags.ts';

const Exit = { fine: 0, checkFailed: 1, badInput: 2 } as const;

/** Takes whether a check passed, or a code to pass on. */
function conclude(verdict: boolean | number): void {
  if (typeof verdict === 'number') process.exitCode = verdict;
  else process.exitCode = verdict ? Exit.fine : Exit.checkFailed;
}

function examples(...lines: string[]): string {
  return ['\nExamples:', ...lines.map((line) => `  vgecko ${line}`)].join('\n');
}

const program = new Command('vgecko')
  .description('A virtual Blue Gecko network co-processor: BGAPI 2.13 or sl_bt on a pseudo-TTY or TCP.')
  .version(manifest.version)
  .addHelpText(
    'after',
    `
With no command it serves a device, as in: vgecko --pty /tmp/gecko
A world is a YAML file that lists devices, peers, faults and expectations.
To begin, run vgecko init, or read docs/tutorial.md in the package.`,
  )
  // The usual list also has each command's arguments, which leave little room for what it does.
  .configureHelp({ subcommandTerm: (command) => command.name() })
  .exitOverride();

/** With no command named, all words go to `serve`: a mistyped or misplaced command too. */
function requireOneWorld([word, extra]: readonly string[]): void {
  const names = program.commands.map((command) => command.name());
  if (word !== undefined && /^\w+$/.test(word) && !existsSync(word)) {
    throw new InputError(
      names.includes(word)
        ? `flags go after the command, as in: vgecko ${word} --flag`
        : `${quoted(word)} is neither a command nor a file${suggestion(word, names)}`,
    );
  }
  if (extra !== undefined)
    throw new InputError('give one world file; to run a program too: vgecko run world.yaml -- ./host {pty}');
}

program.commandsGroup('Test a host:');

program
  .command('init')
  .description('write an example project: a world, a small host and a test')
  .addArgument(
    new Argument('[kind]', 'default: vitest if the project has it, else pytest').choices([
      'pytest',
      'vitest',
      'c',
    ]),
  )
  .argument('[folder]', 'where to write it; nothing is overwritten', '.')
  .addOption(apiOption())
  .addHelpText('after', examples('init', 'init c my-test --api 9.0'))
  .action(async (kind: Starter | undefined, folder: string, { api }: { api?: string }) =>
    (await import('./init.ts')).init(kind, folder, api),
  );

withRunFlags(program.command('run'))
  .description('run a host program against a world, and check what it does')
  .addHelpText(
    'after',
    examples(
      'run -- ./host {pty}',
      'run world.yaml --strict --clock lockstep -- ./host {pty} 115200',
      'run slow-boot -- python3 host.py {port}',
    ),
  )
  .action(async (words: string[], flags: RunFlags) =>
    conclude(await (await import('./run.ts')).run(words, flags)),
  );

withExploreFlags(program.command('explore'))
  .description('search for faults that break a host program')
  .addHelpText('after', examples('explore world.yaml --clock lockstep -- ./host {pty}'))
  .action(async (words: string[], flags: ExploreFlags) =>
    conclude(await (await import('./explore.ts')).explore(words, flags)),
  );

program.commandsGroup('Serve a device:');

withWorldFlags(program.command('serve', { isDefault: true }))
  .description('run a world until it is stopped (the default command)')
  .argument(
    '[world]',
    'a world file or the name of a recipe (default: one device, on a pty and on TCP port 4901)',
  )
  .option('--strict', 'exit with 1 if an expectation is unmet, or a host has made a mistake')
  .option('--exit-with-stdin', 'stop when standard input closes, as when a test process ends')
  .allowExcessArguments()
  .addHelpText(
    'after',
    examples('--pty /tmp/gecko', '--api 9.0 --tcp 4901', 'serve world.yaml --control 4900'),
  )
  .action(async (file: string | undefined, flags: ServeFlags, { args }: Command) => {
    requireOneWorld(args);
    conclude(await (await import('./serve.ts')).serve(file, flags));
  });

withWorldFlags(program.command('demo'))
  .description('run a ready-made world with the dashboard, and one device for your host')
  .action(async (flags: WorldFlags) => (await import('./demo.ts')).demo(flags));

program
  .command('bridge-check')
  .description('check a real adapter against a phone or another device')
  .argument('<peer>', 'the name or address of a device that advertises connectably')
  .option('--radio <kind>', 'bridge, or hci:…', radioName, 'bridge')
  .option('--timeout <seconds>', 'how long to wait for the peer at each step', '120')
  .action(async (peer: string, flags: { radio: string; timeout: string }) =>
    conclude(await (await import('./bridge-check.ts')).checkBridge(peer, flags)),
  );

program.commandsGroup('Read a trace:');

withShowFlags(program.command('show'))
  .description('print a trace in words, or write it as a page or a capture')
  .addHelpText('after', examples('show run.jsonl --problems', 'show run.jsonl --html run.html'))
  .action(async (file: string, flags: ShowFlags) => (await import('./show.ts')).show(file, flags));

program
  .command('replay')
  .description('play a trace again, and report the first difference')
  .argument('<trace>', 'a file that --trace wrote')
  .action(async (file: string) => conclude((await import('./replay.ts')).replay(file)));

program.commandsGroup('Check and look up:');

program
  .command('check')
  .description('validate a world file and the files that it names')
  .argument('<world>', 'a world file or the name of a recipe')
  .addOption(apiOption())
  .action(async (file: string, { api }: { api?: string }) => (await import('./check.ts')).check(file, api));

program
  .command('api')
  .description('list the messages of an API, and say which are emulated')
  .argument('[name]', 'a message, class or result, part of a name, "results", or a version')
  .addOption(apiOption())
  .addHelpText('after', examples('api', 'api le_gap_connect', 'api scanner --api 9.0', 'api 0x0181'))
  .action(async (name: string | undefined, { api }: { api?: string }) =>
    (await import('./api.ts')).showApi(name, api),
  );

program
  .command('decode')
  .description('print BGAPI frames in words')
  .argument('[hex...]', 'bytes in hex, or a pasted log or dump (default: read them from standard input)')
  .addOption(apiOption())
  .addHelpText('after', examples('decode 20 00 01 03', 'decode --api 9.0 < uart.log'))
  .action(async (words: string[], { api }: { api?: string }) =>
    conclude(await (await import('./decode.ts')).decodeFrames(words, api)),
  );

program
  .command('gatt')
  .description('show the attribute table of a GATT database')
  .argument(
    '<file...>',
    "a gatt.xml, an .isc file, a btconf with its fragments, a project's folder, or a world file",
  )
  .option('--json', 'print the handles and attributes as JSON')
  .option('--header', 'print the #defines of gatt_db.h')
  .option('--no-caching', 'leave out GATT caching; use it if your gatt_db.h has no database_hash')
  .addHelpText('after', examples('gatt my-project', 'gatt world.yaml --header'))
  .action(async (files: string[], options: { json?: boolean; header?: boolean; caching: boolean }) => {
    (await import('./gatt.ts')).showGatt(files, options);
  });

program
  .command('schema')
  .description('print the JSON Schema of world files, for editors')
  .action(async () => (await import('./schema.ts')).printSchema());

program.helpCommand('help [command]', "show a command's flags");

// A reader that has seen enough, such as `head`, is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? Exit.fine : Exit.badInput;
  } else if (error instanceof InputError) {
    console.error(error.message.split('\n').map(printable).join('\n'));
    process.exitCode = Exit.badInput;
  } else {
    throw error;
  }
});
