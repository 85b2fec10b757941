import { computed, effect, signal } from '@preact/signals';
import { Moon, Sun } from 'lucide-preact';
import type { JSX } from 'preact';
import { recall, remember } from '../preferences.js';

const system = matchMedia('(prefers-color-scheme: dark)');
const prefersDark = signal(system.matches);
const chosen = signal(recall('theme'));
const isDark = computed(() =>
  chosen.value === undefined ? prefersDark.value : chosen.value === 'dark',
);

system.addEventListener('change', () => (prefersDark.value = system.matches));
effect(() => {
  document.documentElement.dataset.theme = isDark.value ? 'dark' : 'light';
});

export function ThemeButton(): JSX.Element {
  const other = isDark.value ? 'light' : 'dark';
  const label = `Switch to the ${other} theme`;
  return (
    <button
      class="icon"
      aria-label={label}
      title={label}
      onClick={() => remember('theme', (chosen.value = other))}
    >
      {isDark.value ? <Sun /> : <Moon />}
    </button>
  );
}
