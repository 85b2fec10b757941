// A network namespace for each machine, on a subnet of its own. This process's namespace routes.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';

export interface Machine {
  readonly namespace: string;
  readonly ip: string;
}

function ip(command: string): string {
  return execFileSync('ip', command.split(' '), { encoding: 'utf8' });
}

export function makeMachines(count: number): Machine[] {
  if (
    JSON.parse(ip('-json address')).some(
      ({ ifname, addr_info }) => ifname !== 'lo' && addr_info.length > 0,
    )
  ) {
    throw new Error('this needs a network of its own: run it by `npm run test:netns`');
  }
  writeFileSync('/proc/sys/net/ipv4/ip_forward', '1');
  return Array.from({ length: count }, (_, index) => makeMachine(index + 1));
}

function makeMachine(number: number): Machine {
  const namespace = `machine${number}`;
  const subnet = `10.77.${number}`;
  ip(`netns add ${namespace}`);
  ip(`link add ${namespace} type veth peer name eth0 netns ${namespace}`);
  ip(`address add ${subnet}.1/24 dev ${namespace}`);
  ip(`link set ${namespace} up`);
  ip(`-n ${namespace} address add ${subnet}.2/24 dev eth0`);
  ip(`-n ${namespace} link set eth0 up`);
  ip(`-n ${namespace} link set lo up`);
  ip(`-n ${namespace} route add default via ${subnet}.1`);
  return { namespace, ip: `${subnet}.2` };
}

/** Packets between them vanish with no word to either, until the function given back is called. */
export function cut(one: Machine, others: readonly Machine[]): () => void {
  const rules = others.flatMap((other) => [
    `from ${one.ip} to ${other.ip} blackhole`,
    `from ${other.ip} to ${one.ip} blackhole`,
  ]);
  for (const rule of rules) ip(`rule add ${rule}`);
  return () => {
    for (const rule of rules) ip(`rule delete ${rule}`);
  };
}
