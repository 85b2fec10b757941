import type { Signal } from '@preact/signals';
import { ChevronRight, Menu } from 'lucide-preact';
import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { AccountButton } from '../account/account-button.js';
import { nodeName } from '../names.js';
import { client, federation } from '../node.js';
import { runCommand } from './commands.js';
import { attempt } from './notices.js';
import { useShortcut } from './shortcut.js';
import { ThemeButton } from './theme.js';

export function Header({ isMenuOpen }: { readonly isMenuOpen: Signal<boolean> }): JSX.Element {
  return (
    <header class="header">
      <button
        class="icon menu"
        aria-label="Works"
        aria-expanded={isMenuOpen.value}
        onClick={() => (isMenuOpen.value = !isMenuOpen.value)}
      >
        <Menu />
      </button>
      <a class="brand" href="#/" aria-label="xudanu">
        <img src="_app/icon.svg" alt="" width="24" height="24" />
        <span>xudanu</span>
      </a>
      <CommandBar />
      <NodeChip />
      <ThemeButton />
      <AccountButton />
    </header>
  );
}

function CommandBar(): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  useShortcut('k', () => input.current?.select());
  const submitted = (event: Event): void => {
    event.preventDefault();
    const field = input.current;
    const line = field?.value ?? '';
    if (field === null || line.trim() === '') return;
    // At once, so that a second Enter does not run it again.
    field.value = '';
    attempt(() =>
      runCommand(line).catch((error: unknown) => {
        field.value ||= line;
        throw error;
      }),
    );
  };
  return (
    <form class="command-bar" onSubmit={submitted}>
      <ChevronRight />
      <input
        ref={input}
        aria-label="Command"
        placeholder="Command, or help"
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
      />
    </form>
  );
}

function NodeChip(): JSX.Element {
  const state = client.connection.value;
  const id = federation.value.value?.node_id;
  const isConnected = state.status === 'connected';
  const away = client.host.online.value ? 'Connecting…' : 'Offline';
  const name = isConnected ? (id === undefined ? new URL(state.url).host : nodeName(id)) : away;
  return (
    <a
      class="node-chip"
      href="#/federation"
      title="The federation"
      aria-label={`The federation: ${name}`}
    >
      <span class={isConnected ? 'dot good' : 'dot bad'} />
      <span>{name}</span>
    </a>
  );
}
