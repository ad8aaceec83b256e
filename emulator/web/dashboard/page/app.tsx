import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Selection } from '../../protocol/dashboard.ts';
import { LiveChart } from './chart/live-chart.tsx';
import { ClockControls } from './controls/clock-controls.tsx';
import { Api, ApiContext } from './lib/api.ts';
import type { LiveWorld } from './lib/live-world.ts';
import { useFeed } from './lib/use-feed.ts';
import { useStored } from './lib/use-stored.ts';
import { WorldMap } from './map/world-map.tsx';
import { FadingError } from './parts/fading-error.tsx';
import { TopBar } from './parts/top-bar.tsx';
import { NodePanel } from './state/node-panel.tsx';
import { ToolTabs } from './tool-tabs.tsx';

function Panels({ world, onSelect }: { world: LiveWorld; onSelect: (change: Selection) => void }): VNode {
  const { selected } = world;
  const select = (node: string): void => onSelect({ node });
  if (!selected) return <p class="empty">This world has no devices and no peers.</p>;
  return (
    <>
      <WorldMap world={world} selected={selected} onSelect={select} />
      <NodePanel world={world} node={selected} onSelect={select} />
      <LiveChart key={selected.name} world={world} node={selected} onSelect={select} />
      <ToolTabs world={world} node={selected} onSelect={onSelect} />
    </>
  );
}

export function App(): VNode {
  const [selection, setSelection] = useStored<Selection>('selection', {});
  const [error, setError] = useState({ count: 0, message: '' });
  const api = useMemo(
    () => new Api((message) => setError(({ count }) => ({ count: count + 1, message }))),
    [],
  );
  const { world, lost } = useFeed(selection);

  return (
    <ApiContext.Provider value={api}>
      <TopBar title="virtual-gecko">
        {world && <ClockControls clock={world.clock} timeUs={world.timeUs} />}
      </TopBar>
      <main class="dashboard" data-lost={lost}>
        {world && <Panels world={world} onSelect={(change) => setSelection({ ...selection, ...change })} />}
      </main>
      <div class="notices">
        {lost && (
          <p class="error" role="alert">
            <span>
              <strong>The server is not answering.</strong> This is the last that was seen of the world.
              Trying again…
            </span>
          </p>
        )}
        {error.count > 0 && (
          <FadingError key={error.count}>
            <strong>That did not work:</strong> {error.message}
          </FadingError>
        )}
      </div>
    </ApiContext.Provider>
  );
}
