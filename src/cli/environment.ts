// Each flag of `run` can be given as XUDANU_<FLAG>. A flag prevails.
import type { Option } from 'commander';

/** Compose files and unit files set a variable to nothing in order to leave it out. */
export function variable(name: string): string | undefined {
  const value = process.env[`XUDANU_${name}`];
  return value === '' ? undefined : value;
}

/** Call it before the option is added to its command: commander listens for a variable only then. */
export function alsoFromEnvironment(option: Option): Option {
  const name = option.name().toUpperCase().replaceAll('-', '_');
  return variable(name) === undefined ? option : option.env(`XUDANU_${name}`);
}
