import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { useStored } from '../lib/use-stored.ts';
import { IconButton } from './icon.tsx';

/** The page follows the system's theme until this is pressed. */
function ThemeButton(): VNode {
  const [theme, setTheme] = useStored('theme', '', 'localStorage');
  useLayoutEffect(() => {
    document.documentElement.style.colorScheme = theme;
  }, [theme]);
  function switchTheme(): void {
    const isDark = theme ? theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
    setTheme(isDark ? 'light' : 'dark');
  }
  return <IconButton icon="theme" label="Switch between light and dark" onClick={switchTheme} />;
}

export function TopBar({ title, children }: { title: string; children: ComponentChildren }): VNode {
  return (
    <header class="top-bar">
      <h1>
        <img src={document.querySelector<HTMLLinkElement>('link[rel=icon]')?.href} alt="" />
        {title}
      </h1>
      {children}
      <ThemeButton />
    </header>
  );
}
