import { useSignal, useSignalEffect } from '@preact/signals';
import type { JSX } from 'preact';
import { useErrorBoundary } from 'preact/hooks';
import { SignInPage } from '../account/sign-in.js';
import { ComparePage } from '../compare/compare-page.js';
import { FederationPage } from '../federation/federation-page.js';
import { DropZone } from '../library/drop-zone.js';
import { Home } from '../library/home.js';
import { Sidebar } from '../library/sidebar.js';
import { mustSignIn } from '../node.js';
import { type Route, route } from '../routes.js';
import { WorkPage } from '../work/work-page.js';
import { Dialogs } from './dialog.js';
import { Header } from './header.js';
import { Notices } from './notices.js';

export function App(): JSX.Element {
  const isMenuOpen = useSignal(false);
  useSignalEffect(() => route.subscribe(() => (isMenuOpen.value = false)));
  const { page } = route.value;
  return (
    <div class="app" data-page={mustSignIn.value ? 'sign-in' : page} data-menu={isMenuOpen.value}>
      <button class="skip" onClick={() => document.querySelector('main')?.focus()}>
        Skip to the content
      </button>
      <Header isMenuOpen={isMenuOpen} />
      {!mustSignIn.value && <Sidebar />}
      <main tabindex={-1}>
        {mustSignIn.value ? <SignInPage /> : <Page key={keyOf(route.value)} at={route.value} />}
      </main>
      <DropZone />
      <Dialogs />
      <Notices />
    </div>
  );
}

function keyOf(at: Route): string {
  return at.page === 'work' ? String(at.id) : JSON.stringify(at);
}

function Page({ at }: { readonly at: Route }): JSX.Element {
  const [fault] = useErrorBoundary(console.error) as [unknown, unknown];
  if (fault !== undefined)
    return <Dead title="This page has failed">Any draft is kept. Reload to go on.</Dead>;
  switch (at.page) {
    case 'home':
      return <Home />;
    case 'work':
      return <WorkPage at={at} />;
    case 'compare':
      return <ComparePage left={at.left} right={at.right} />;
    case 'federation':
      return <FederationPage />;
    case 'unknown':
      return <Dead title="There is no such page">Pick a work from the list.</Dead>;
  }
}

function Dead({
  title,
  children,
}: {
  readonly title: string;
  readonly children: string;
}): JSX.Element {
  return (
    <div class="centered">
      <h1>{title}</h1>
      <p>{children}</p>
    </div>
  );
}
