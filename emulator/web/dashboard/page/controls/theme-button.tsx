import type { VNode } from 'preact';
import { Icon } from '../parts/icon.tsx';

/** The page follows the system's theme until this is pressed. */
function switchTheme(): void {
  const { style } = document.documentElement;
  const isDark = style.colorScheme
    ? style.colorScheme === 'dark'
    : matchMedia('(prefers-color-scheme: dark)').matches;
  style.colorScheme = isDark ? 'light' : 'dark';
}

export function ThemeButton(): VNode {
  const label = 'Switch between light and dark';
  return (
    <button aria-label={label} title={label} onClick={switchTheme}>
      <Icon name="theme" />
    </button>
  );
}
