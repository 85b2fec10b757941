/** An argument as it must be typed into a shell. */
export function quoted(argument: string): string {
  if (/^[\w@%+=:,./-]+$/.test(argument)) return argument;
  if (process.platform === 'win32') return `"${argument}"`;
  return `'${argument.replaceAll("'", String.raw`'\''`)}'`;
}
