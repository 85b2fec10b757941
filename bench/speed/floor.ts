import assert from 'node:assert/strict';
import { once } from 'node:events';
import { WebSocket } from 'ws';
import { Child } from '../harness/child.js';
import { timed } from '../harness/measure.js';
import { opsOf } from '../inputs/patch.js';

const SCRIPT = new URL('floor-main.js', import.meta.url);

/** Starts the floor's server. Gives a function that times one echo of a frame like an edit's. */
export async function startFloor(): Promise<() => Promise<number>> {
  const server = new Child({ label: 'floor', script: SCRIPT, isOurs: false });
  const socket = new WebSocket(await server.line(/^ws:/));
  await once(socket, 'open');
  let count = 0;
  return async () => {
    const ops = opsOf([++count, 0, 'e']);
    const payload = { work_id: Number.MAX_SAFE_INTEGER, base_revision: count, ops };
    const frame = JSON.stringify({
      v: 2,
      type: 'request',
      id: 1,
      op: 'work_revise_delta',
      payload,
    });
    const { ms, result } = await timed(() => {
      socket.send(frame);
      return new Promise<Buffer>((resolve) => socket.once('message', resolve));
    });
    assert.equal(result.toString(), frame);
    return ms;
  };
}
