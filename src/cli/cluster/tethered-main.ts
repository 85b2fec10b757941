// The program, as a cluster's child. Its standard input ends when the cluster stops or dies, even
// by SIGKILL, and it then stops as it would at SIGTERM.
process.stdin.once('close', () => {
  const isHandled = process.emit('SIGTERM', 'SIGTERM');
  if (!isHandled) process.exit();
});
process.stdin.resume().unref();

await import('../main.js');
