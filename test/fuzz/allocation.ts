import { GCProfiler, getHeapStatistics } from 'node:v8';

const CONSTRUCTORS = [
  ...['ArrayBuffer', 'Uint8Array', 'Uint16Array', 'Uint32Array'],
  ...['Int8Array', 'Int16Array', 'Int32Array', 'Float64Array'],
];
const BUFFER_MAKERS = ['alloc', 'allocUnsafe', 'allocUnsafeSlow'];

let bufferBytes = 0;

function counted(buffer, size) {
  if (typeof size === 'number') bufferBytes += buffer.byteLength;
  return buffer;
}

const COUNTING = {
  construct(make, args, heir) {
    const isOwn = heir === globalThis[make.name];
    return counted(isOwn ? new make(...args) : Reflect.construct(make, args, heir), args[0]);
  },
  apply: (make, self, args) => counted(Reflect.apply(make, self, args), args[0]),
};

// For good: each test file has a process of its own. The heap's figures leave buffers out.
for (const name of CONSTRUCTORS) globalThis[name] = new Proxy(globalThis[name], COUNTING);
for (const name of BUFFER_MAKERS) Buffer[name] = new Proxy(Buffer[name], COUNTING);

/** What a task gives, and all the bytes that it allocates, whether or not it keeps them. */
export async function allocationOf(task) {
  const profiler = new GCProfiler();
  profiler.start();
  const before = getHeapStatistics().used_heap_size + bufferBytes;
  try {
    const result = await task();
    let bytes = getHeapStatistics().used_heap_size + bufferBytes - before;
    for (const { beforeGC, afterGC } of profiler.stop().statistics) {
      bytes += beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize;
    }
    return { result, bytes };
  } finally {
    profiler.stop();
  }
}
