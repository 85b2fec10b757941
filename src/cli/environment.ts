// Each flag of `run` can be given as XUDANU_<FLAG>. A flag prevails.
import type { Command } from 'commander';

/** Compose files and unit files set a variable to nothing in order to leave it out. */
export function variable(name: string): string | undefined {
  const value = process.env[`XUDANU_${name}`];
  return value === '' ? undefined : value;
}

export function readFlagsFromEnvironment(command: Command): void {
  for (const option of command.options) {
    const name = option.name().toUpperCase().replaceAll('-', '_');
    if (variable(name) !== undefined) option.env(`XUDANU_${name}`);
  }
}
