// The page's heap, from a snapshot. Compiled code and the browser's own timing records are left out: both grow for
// minutes in any page, and would hide a small leak.
const NOT_DATA = /^code |^object shape |WeakArrayList|Performance|Timing|TaskAttribution/;

/** @typedef {Map<string, number>} Heap Bytes, by kind of object. */

/** @param {import("playwright").Page} page @returns {Promise<Heap>} */
export async function readHeap(page) {
  const session = await page.context().newCDPSession(page);
  // A worker or a port is freed a collection later than its wrapper.
  for (let pass = 0; pass < 3; pass++) await session.send("HeapProfiler.collectGarbage");
  let text = "";
  session.on("HeapProfiler.addHeapSnapshotChunk", ({ chunk }) => (text += chunk));
  await session.send("HeapProfiler.takeHeapSnapshot");
  await session.detach();

  const { snapshot, nodes, strings } = JSON.parse(text);
  const { node_fields: fields, node_types: types } = snapshot.meta;
  /** @type {Heap} */
  const heap = new Map();
  for (let start = 0; start < nodes.length; start += fields.length) {
    const field = (/** @type {string} */ name) => nodes[start + fields.indexOf(name)];
    const type = types[0][field("type")];
    const kind = type.includes("string") ? "string" : `${type} ${strings[field("name")].replace(/ @\d+/, "")}`;
    if (!NOT_DATA.test(kind)) heap.set(kind, (heap.get(kind) ?? 0) + field("self_size"));
  }
  return heap;
}

/** @param {Heap} heap */
export const sizeOf = (heap) => [...heap.values()].reduce((sum, bytes) => sum + bytes, 0);

/** The kinds of object that grew most. @param {Heap} before @param {Heap} after */
export function growthOf(before, after) {
  return [...after]
    .map(([kind, bytes]) => ({ kind, bytes: bytes - (before.get(kind) ?? 0) }))
    .sort((a, b) => b.bytes - a.bytes)
    .slice(0, 5)
    .map(({ kind, bytes }) => `${kind.slice(0, 60)} +${bytes} B`)
    .join(", ");
}
