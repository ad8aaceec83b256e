import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { PhoneScreen } from '../../../protocol/dashboard.ts';
import { useApi, type Action } from '../lib/api.ts';
import { Choice } from '../parts/choice.tsx';
import { FadingError } from '../parts/fading-error.tsx';
import { LinkScreen } from './link-screen.tsx';
import { PairingDialog } from './pairing-dialog.tsx';
import { ScanScreen } from './scan-screen.tsx';

const DOING: Readonly<Record<string, string>> = {
  scan: 'Scanning',
  find: 'Searching',
  connect: 'Connecting',
  pair: 'Pairing',
  discover: 'Discovering',
  read: 'Reading',
  write: 'Writing',
  subscribe: 'Subscribing',
  unsubscribe: 'Unsubscribing',
  wait: 'Waiting',
  leave: 'Disconnecting',
};
/** The buttons for these go away, and would take the keyboard's focus with them. */
const CHANGES_SCREEN = ['connect', 'pair', 'answer', 'leave'];

interface Props {
  readonly phone: PhoneScreen | null;
  readonly names: readonly string[];
  readonly clockStopped: boolean;
  readonly onChoose: (name: string) => void;
}

function NoPhone(): VNode {
  return (
    <div class="empty">
      <p>This world has no phone. Add one to the world file and start again:</p>
      <pre>{'peers:\n  - { name: phone, kind: phone }'}</pre>
      <p>
        Or try <code>vgecko demo</code>.
      </p>
    </div>
  );
}

export function PhonePanel({ phone, names, clockStopped, onChoose }: Props): VNode {
  const api = useApi();
  const screen = useRef<HTMLDivElement>(null);
  // A step that fails as the last one did shows its error anew.
  const [stepsTaken, setStepsTaken] = useState(0);
  if (!phone) return <NoPhone />;
  const { name, heard, link, prompt, doing, error } = phone;

  function take(step: Action): void {
    if (CHANGES_SCREEN.includes(step.do)) screen.current?.focus({ preventScroll: true });
    void api.step(name, step).then(() => setStepsTaken((count) => count + 1));
  }

  const header = (
    <header>
      {names.length > 1 ? (
        <Choice label="Which phone" value={name} onChoose={onChoose}>
          {names.map((each) => (
            <option key={each}>{each}</option>
          ))}
        </Choice>
      ) : (
        <strong>{name}</strong>
      )}
      <span class="muted" role="status">
        {doing && `${DOING[doing] ?? doing}${clockStopped ? ' (step the clock)' : '…'}`}
      </span>
    </header>
  );
  return (
    <>
      {header}
      <div class="screen" ref={screen} tabIndex={-1} key={name}>
        {error && <FadingError key={`${stepsTaken} ${error}`}>{error}</FadingError>}
        {prompt && <PairingDialog prompt={prompt} take={take} />}
        {link ? <LinkScreen link={link} take={take} /> : <ScanScreen heard={heard} take={take} />}
      </div>
    </>
  );
}
