const OUR_NPM_SCRIPTS = ['start', 'xudanu', 'cluster', 'simulate'];
const PARENT_POLL_MS = 100;

/** Resolves when the node is asked to stop. Later signals are ignored: npm repeats a Ctrl-C. */
export function interruption(): Promise<unknown> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, resolve);
    if (isRunByNpm()) whenOrphaned(resolve);
  });
}

function isRunByNpm(): boolean {
  const { npm_package_name: name, npm_lifecycle_event: script = '' } = process.env;
  return name === 'xudanu' && OUR_NPM_SCRIPTS.includes(script);
}

/** npm passes a SIGTERM only to the shell that it started us with, which may die without a word. */
function whenOrphaned(stop: (cause: string) => void): void {
  const parent = process.ppid;
  setInterval(() => {
    if (process.ppid !== parent) stop('orphaned');
  }, PARENT_POLL_MS).unref();
}
