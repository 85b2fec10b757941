import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';

const UNIT = 'deploy/xudanu.service';
/** In tenths, on systemd's scale from 0 to 10. A unit with no hardening has over 9. */
const EXPOSURE_MAX = 20;

it('systemd finds nothing wrong with the unit', () => {
  // A mistyped key is only a warning, so the output counts too.
  const outcome = spawnSync('systemd-analyze', ['verify', UNIT], { encoding: 'utf8' });
  expect(outcome).toMatchObject({ status: 0, stdout: '', stderr: '' });
});

it('systemd rates its exposure as low', () => {
  const args = ['security', '--offline=true', `--threshold=${EXPOSURE_MAX}`, UNIT];
  const { status, stdout } = spawnSync('systemd-analyze', args, { encoding: 'utf8' });
  expect(status, stdout).toBe(0);
});
