// The page's one client, and what it knows of the federation.
import { computed, effect, signal } from '@preact/signals';
import { connect, type Credentials } from '../client/index.js';
import { recall, remember } from './preferences.js';

const STATUS_PERIOD_MS = 3000;
const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1\])$/;

const kept = recall('credentials');
/** Whether the sign-in is to outlast this tab. */
export const staysSignedIn = signal(kept !== undefined);

export const client = connect(new URL('.', location.href).href, {
  credentials: (kept ?? recall('credentials', 'sessionStorage')) as Credentials | undefined,
});

export const federation = client.resource(() => client.call('federation_status'), {
  everyMs: STATUS_PERIOD_MS,
});

/** Under `--public none`. */
export const mustSignIn = computed(
  () => federation.error.value?.code === 'not_authorized' && client.account.value === undefined,
);

effect(() => {
  const credentials = client.credentials.value;
  const isLasting = staysSignedIn.value && credentials !== undefined && !('token' in credentials);
  remember('credentials', isLasting ? credentials : undefined);
  remember('credentials', isLasting ? undefined : credentials, 'sessionStorage');
});

// Only voters are failed over to, since a node that one signs in at may write as the account.
effect(() => {
  const { members = [], node_id: present } = federation.value.value ?? {};
  const voters = members.filter(({ role, node_id }) => role === 'voter' && node_id !== present);
  client.addNodes(voters.flatMap(({ gateways }) => gateways).filter(isWithinReach));
});

/** Another machine's loopback is not ours, and a secure page may open no plain socket. */
function isWithinReach(gateway: string): boolean {
  const { hostname, protocol } = new URL(gateway);
  if (LOOPBACK.test(hostname)) return LOOPBACK.test(location.hostname);
  return protocol === 'https:' || location.protocol === 'http:';
}
