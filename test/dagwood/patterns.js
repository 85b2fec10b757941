// Three ways in which programs written for upstream use the library. This runs in Node and in a
// page, so it imports nothing.

const textPayload = (text) => JSON.stringify({ SetSpanText: { span_id: 5, text } });

const SKELETON = [
  { CreateNode: { node_id: 1, kind: 'note' } },
  { CreateSpan: { span_id: 5 } },
  { AttachSpanToNode: { node_id: 1, span_id: 5, ordinal: 0 } },
].map((payload) => JSON.stringify(payload));

/** Each person keeps writing at one position, and a merge gives both the same one. */
function collaborate(dagWood, store) {
  for (const payload of SKELETON) store.add(dagWood.root(), payload);
  const textAt = (at) => store.materialize_span(dagWood.trace_view(at), 5).text;
  const [ada, ted] = [dagWood.new_position(), dagWood.new_position()];
  store.add(ada, textPayload('teh plan'));
  store.add(ada, textPayload('the plan'));
  store.add(ted, textPayload('a plan'));
  const both = dagWood.new_successor_after(ada, ted);
  const merged = textAt(both);
  store.add(both, textPayload('our plan'));
  return { alone: textAt(ada), merged, settled: textAt(both) };
}

/** One position for each assertion, all of them read back at the end. */
function keepVersions(dagWood, store) {
  const versions = [dagWood.root()];
  for (const payload of [...SKELETON, textPayload('first'), textPayload('second ✓')]) {
    versions.push(dagWood.new_position_after(versions.at(-1)));
    store.add(versions.at(-1), payload);
  }
  return versions.map((at) => store.materialize_document_json(dagWood.trace_view(at), 1));
}

function sendAndReceive(socket, json) {
  return new Promise((resolve, reject) => {
    socket.onerror = reject;
    socket.onopen = () => socket.send(json);
    socket.onmessage = (event) => {
      socket.close();
      resolve(JSON.parse(event.data));
    };
  });
}

function refusalOf(dagWood, store) {
  try {
    store.add(dagWood.root(), '{"SetSpanText":{}}');
  } catch (error) {
    return error instanceof Error && error.message;
  }
}

/** `openSocket` connects to a server that echoes. */
export async function runPatterns({ WasmDagWood, WasmAssertionStore }, openSocket) {
  const fresh = () => [new WasmDagWood(), new WasmAssertionStore()];
  const versions = keepVersions(...fresh());
  return {
    collaboration: collaborate(...fresh()),
    versions: versions.map((json) => JSON.parse(json).root?.spans.map((span) => span.text) ?? null),
    received: await sendAndReceive(openSocket(), versions.at(-1)),
    refusal: refusalOf(...fresh()),
  };
}
