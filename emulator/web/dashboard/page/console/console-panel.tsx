import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { CommandView } from '../../../protocol/dashboard.ts';
import type { Field } from '../../../protocol/rows.ts';
import { useApi, type CommandAnswer } from '../lib/api.ts';
import type { LiveWorld } from '../lib/live-world.ts';
import { Choice } from '../parts/choice.tsx';
import { FieldList } from '../parts/field-list.tsx';
import { CommandForm } from './command-form.tsx';

const MAX_ANSWERS = 20;

interface Props {
  readonly world: LiveWorld;
  readonly selected: string;
  readonly onSelect: (name: string) => void;
}

/** Those of the device's own dialect. */
function useCommands(device: string): readonly CommandView[] {
  const [loaded, setLoaded] = useState<{ device: string; commands: CommandView[] }>();
  useEffect(() => {
    const stop = new AbortController();
    fetch(`/dashboard/commands/${encodeURIComponent(device)}`, { signal: stop.signal })
      .then(async (response) => setLoaded({ device, commands: (await response.json()) as CommandView[] }))
      // The feed reports a server that is lost.
      .catch(() => undefined);
    return () => stop.abort();
  }, [device]);
  return useMemo(() => (loaded?.device === device ? loaded.commands : []), [loaded, device]);
}

function optionsOf(commands: readonly CommandView[]): VNode[] {
  return [...new Set(commands.map((command) => command.class))].map((group) => (
    <optgroup key={group} label={group}>
      {commands
        .filter((command) => command.class === group)
        .map(({ name }) => (
          <option key={name}>{name}</option>
        ))}
    </optgroup>
  ));
}

function Answer({ answer: { name, params, result, why } }: { answer: CommandAnswer }): VNode {
  const fields = Object.entries(params ?? {}).map(([field, value]): Field => {
    if (field !== 'result') return [field, String(value) || '(empty)'];
    return [field, `${result ?? ''} (0x${value.toString(16).padStart(4, '0')})`];
  });
  return (
    <li data-layer="host" data-severity={why && 'error'}>
      <strong>{name}</strong>
      {params ? <FieldList fields={fields} /> : <p class="muted">Sent. This command gets no response.</p>}
      {why && <p class="note">{why}</p>}
    </li>
  );
}

interface DeviceProps {
  readonly device: string;
  readonly hasHost: boolean;
  readonly onSend: () => void;
}

function DeviceConsole({ device, hasHost, onSend }: DeviceProps): VNode {
  const api = useApi();
  const commands = useCommands(device);
  const [search, setSearch] = useState('');
  const [chosen, setChosen] = useState('system_hello');
  const [answers, setAnswers] = useState<readonly CommandAnswer[]>([]);
  const matches = useMemo(() => {
    const words = search.toLowerCase().split(/\s+/);
    return commands.filter(({ name }) => words.every((word) => name.includes(word)));
  }, [commands, search]);
  const options = useMemo(() => optionsOf(matches), [matches]);
  const command =
    matches.find(({ name }) => name === search.trim()) ??
    matches.find(({ name }) => name === chosen) ??
    matches[0];

  async function send(name: string, params: object): Promise<void> {
    onSend();
    const answer = await api.command(device, name, params);
    if (answer) setAnswers((earlier) => [answer, ...earlier].slice(0, MAX_ANSWERS));
  }

  return (
    <div class="console">
      <input
        type="search"
        aria-label="Find a command"
        placeholder={`Find among ${commands.length} commands`}
        value={search}
        onInput={({ currentTarget }) => setSearch(currentTarget.value)}
      />
      {command ? (
        <>
          <Choice
            key={search}
            label="Command"
            value={command.name}
            onChoose={(name) => {
              setChosen(name);
              if (search.trim() === command.name) setSearch('');
            }}
          >
            {options}
          </Choice>
          <CommandForm
            key={command.name}
            command={command}
            disabled={hasHost}
            onSend={(params) => void send(command.name, params)}
          />
        </>
      ) : (
        commands.length > 0 && <p class="muted">No command has those words.</p>
      )}
      <ol class="answers" aria-label="Answers" aria-live="polite">
        {answers.map((answer, index) => (
          <Answer key={answers.length - index} answer={answer} />
        ))}
      </ol>
    </div>
  );
}

/** Works the selected device, or else the first that has no host. Sending selects it, so that its events show. */
export function ConsolePanel({ world: { nodes, namesByKind }, selected, onSelect }: Props): VNode {
  const devices = namesByKind.get('device') ?? [];
  const isFree = (name: string): boolean => !nodes.get(name)?.hostAttached;
  const device = devices.includes(selected) ? selected : (devices.find(isFree) ?? devices[0]);
  if (device === undefined) return <p class="empty">This world has no device to send commands to.</p>;
  return (
    <>
      <header>
        <Choice label="Which device" value={device} onChoose={onSelect}>
          {devices.map((name) => (
            <option key={name}>{name}</option>
          ))}
        </Choice>
        <span class="muted" role="status">
          {isFree(device) ? 'Its events show in the chart' : 'Not free: it has a host'}
        </span>
      </header>
      <DeviceConsole key={device} device={device} hasHost={!isFree(device)} onSend={() => onSelect(device)} />
    </>
  );
}
