// A user's program. It is compiled and run in a project that has installed the package.
import { connect, type Work } from 'xudanu/client';
import { useValue } from 'xudanu/client/react';
import { quorumOf } from 'xudanu/consensus';
import { DagWood, type TracePosition } from 'xudanu/dagwood';

declare const process: { argv: [string, string, string] };

const client = connect(process.argv[2]);
const work: Work = await client.create('Installed, and in use.');
const position: TracePosition = new DagWood().newPosition();
const quorum: number = quorumOf(4);
console.log(JSON.stringify({ id: work.id, quorum, hasPosition: position !== undefined }));
client.close();

/** Never called. Each line compiles only if its export's types were found. */
export function misuse(): void {
  // @ts-expect-error There is no such operation.
  void client.call('work_destroy');
  // @ts-expect-error It takes a signal.
  useValue(7);
  // @ts-expect-error It takes a number.
  quorumOf('four');
  // @ts-expect-error There is no such method.
  new DagWood().burn();
}
