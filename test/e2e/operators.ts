// What operators do at running nodes, without the cost of a process for each command.

/** Gives one motion at each of these nodes in turn. Returns the state that the last one reports. */
export async function approve(hosts, motion) {
  let verdict;
  for (const host of hosts) {
    const client = await host.operator();
    verdict = await client.call('federation_propose', { motion });
    await client.close();
  }
  return verdict.state;
}

export async function decisionsAt(host) {
  return (await (await host.connect()).call('governance_status')).sequence;
}

export async function primaryFirst(hosts) {
  const { leader_id } = await (await hosts[0].connect()).call('governance_status');
  const ids = await Promise.all(hosts.map((host) => host.id()));
  const primary = hosts[ids.indexOf(leader_id)];
  return [primary, ...hosts.filter((host) => host !== primary)];
}

export async function titlesAt(host) {
  return (await (await host.connect()).call('work_list')).map(({ title }) => title).sort();
}
