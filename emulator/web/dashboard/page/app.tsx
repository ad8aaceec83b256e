import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Interest } from '../protocol.ts';
import { Chart } from './chart/chart.tsx';
import { ClockControls } from './controls/clock-controls.tsx';
import { FaultPanel } from './controls/fault-panel.tsx';
import { ThemeButton } from './controls/theme-button.tsx';
import { Inspector } from './inspector/inspector.tsx';
import { Api, ApiContext } from './lib/api.ts';
import type { Picture } from './lib/picture.ts';
import { useFeed } from './lib/use-feed.ts';
import { WorldMap } from './map/world-map.tsx';
import { Notices } from './notices.tsx';
import { PhonePanel } from './phone/phone-panel.tsx';

function Panels({ picture, look }: { picture: Picture; look: (at: Interest) => void }): VNode {
  const { inspection, clock, namesByKind } = picture;
  const select = (node: string): void => look({ node });
  if (!inspection) return <p class="empty">This world has no devices and no peers.</p>;
  return (
    <>
      <WorldMap picture={picture} selected={inspection} onSelect={select} />
      <Inspector picture={picture} node={inspection} onSelect={select} />
      <Chart node={inspection} rows={picture.rows} links={picture.links} onSelect={select} />
      <div class="side">
        <PhonePanel
          phone={picture.phone}
          names={namesByKind.get('phone') ?? []}
          clockStands={clock.paused || clock.mode === 'manual'}
          onChoose={(phone) => look({ phone })}
        />
        <FaultPanel node={inspection} faults={picture.faults} />
      </div>
    </>
  );
}

export function App(): VNode {
  const [interest, setInterest] = useState<Interest>({});
  const [error, setError] = useState<string>();
  const api = useMemo(() => new Api(setError), []);
  const { picture, lost } = useFeed(interest);

  return (
    <ApiContext.Provider value={api}>
      <header class="top-bar">
        <h1>
          <img src="/dashboard/icon.svg" alt="" />
          virtual-gecko
        </h1>
        {picture && <ClockControls clock={picture.clock} timeUs={picture.timeUs} />}
        <ThemeButton />
      </header>
      <main data-lost={lost}>
        {picture && <Panels picture={picture} look={(at) => setInterest((last) => ({ ...last, ...at }))} />}
      </main>
      <Notices lost={lost} error={error} onDismiss={() => setError(undefined)} />
    </ApiContext.Provider>
  );
}
