import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ClockView } from '../../../protocol/dashboard.ts';
import { useApi } from '../lib/api.ts';
import { duration, seconds } from '../lib/format.ts';
import { Choice } from '../parts/choice.tsx';
import { Icon } from '../parts/icon.tsx';

const STEPS_MS = [1, 10, 100, 1000, 10_000];
const SPEEDS = [0.01, 0.1, 0.5, 1, 2, 10, 100];

function PauseButton({ paused }: { paused: boolean }): VNode {
  const api = useApi();
  return (
    <button class="pause" data-paused={paused} onClick={() => void api.adjustClock({ paused: !paused })}>
      <Icon name={paused ? 'resume' : 'pause'} />
      {paused ? 'Resume' : 'Pause'}
    </button>
  );
}

function Stepper({ running }: { running: boolean }): VNode {
  const api = useApi();
  const [stepMs, setStepMs] = useState(100);
  async function step(): Promise<void> {
    if (!running || (await api.adjustClock({ paused: true }))) await api.advance(stepMs);
  }
  return (
    <span class="joined">
      <button onClick={() => void step()}>
        <Icon name="step" />
        Step
      </button>
      <Choice label="Length of a step" value={String(stepMs)} onChoose={(ms) => setStepMs(Number(ms))}>
        {STEPS_MS.map((ms) => (
          <option key={ms} value={ms}>
            {duration(ms * 1000)}
          </option>
        ))}
      </Choice>
    </span>
  );
}

function SpeedChoice({ speed }: { speed: number }): VNode {
  const api = useApi();
  const speeds = [...new Set([...SPEEDS, speed])].sort((a, b) => a - b);
  return (
    <label>
      Speed
      <Choice value={String(speed)} onChoose={(chosen) => void api.adjustClock({ speed: Number(chosen) })}>
        {speeds.map((each) => (
          <option key={each} value={each}>
            {each}×
          </option>
        ))}
      </Choice>
    </label>
  );
}

export function ClockControls({ clock, timeUs }: { clock: ClockView; timeUs: number }): VNode {
  const { mode, speed, paused, locked } = clock;
  return (
    <div class="clock" role="group" aria-label="Clock">
      <span class="time" role="timer">
        {seconds(timeUs)} s
      </span>
      {locked && <span class="muted">A real adapter keeps this world on the wall clock</span>}
      {mode !== 'real' && <span class="muted">{mode} clock</span>}
      {!locked && mode !== 'manual' && <PauseButton paused={paused} />}
      {!locked && <Stepper running={mode !== 'manual' && !paused} />}
      {!locked && mode === 'real' && <SpeedChoice speed={speed} />}
    </div>
  );
}
