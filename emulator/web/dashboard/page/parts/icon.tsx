import type { VNode } from 'preact';

/** Strokes on a 24 × 24 grid: one for each kind of node, and those of the controls. */
const PATHS: Readonly<Record<string, string>> = {
  device: 'M7 7h10v10H7zM10 3v4m4-4v4m-4 10v4m4-4v4M3 10h4m-4 4h4m10-4h4m-4 4h4',
  phone: 'M9 3h6a2 2 0 0 1 2 2v14a2 2 0 0 1-2 2H9a2 2 0 0 1-2-2V5a2 2 0 0 1 2-2zm2 14h2',
  thermometer: 'M10 13.5V5a2 2 0 0 1 4 0v8.5a4 4 0 1 1-4 0zm2 3.5v.1',
  'heart-rate': 'M12 19.5 5.2 12.7A4.2 4.2 0 0 1 12 7.8a4.2 4.2 0 0 1 6.8 4.9z',
  echo: 'M5 8h14l-3-3m3 11H5l3 3',
  'ota-target': 'M12 4v11l-4-4m4 4 4-4M5 19h14',
  beacon: 'M12 11v9M8.5 7.5a5 5 0 0 0 0 7m7 0a5 5 0 0 0 0-7M5.6 4.6a9 9 0 0 0 0 12.8m12.8 0a9 9 0 0 0 0-12.8',
  throughput: 'M4.5 17a8 8 0 1 1 15 0M12 14l4-5',
  voice: 'M12 4a3 3 0 0 0-3 3v4a3 3 0 0 0 6 0V7a3 3 0 0 0-3-3zM6 11a6 6 0 0 0 12 0m-6 6v3',
  hci: 'M9 3v5m6-5v5M6 8h12v3a6 6 0 0 1-12 0zm6 9v4',
  peripheral: 'M12 3 4 7.5v9L12 21l8-4.5v-9zM4 7.5l8 4.5 8-4.5M12 12v9',
  pause: 'M9 6v12m6-12v12',
  resume: 'M8 5v14l11-7z',
  step: 'M6 6v12l9-6zm12 0v12',
  plus: 'M12 5v14M5 12h14',
  minus: 'M5 12h14',
  fit: 'M4 9V4h5m6 0h5v5m0 6v5h-5m-6 0H4v-5',
  up: 'm6 15 6-6 6 6',
  down: 'm6 9 6 6 6-6',
  close: 'M6 6l12 12M18 6 6 18',
  passed: 'm5 13 5 5 9-11',
  failed: 'M6 6l12 12M18 6 6 18',
  skipped: 'M6 12h12',
  pending: 'M6 12h.1m5.9 0h.1m5.9 0h.1',
  theme: 'M12 4a8 8 0 1 0 0 16 8 8 0 0 0 0-16zv16m0-12h6m-6 4h8m-8 4h6',
};

export function Icon({ name }: { name: string }): VNode {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name] ?? PATHS.peripheral} />
    </svg>
  );
}

interface ButtonProps {
  readonly icon: string;
  readonly label: string;
  readonly disabled?: boolean;
  readonly onClick: () => void;
}

export function IconButton({ icon, label, disabled, onClick }: ButtonProps): VNode {
  return (
    <button class="icon-button" aria-label={label} title={label} disabled={disabled} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
}
