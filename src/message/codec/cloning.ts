// What structured clone does to values, and why it fails.
import { BusError, textOf } from "../../errors.js";
import { printPath } from "../issues.js";
import { clone } from "../platform.js";
import { isObject, isPlain, kindOf, tagOf } from "../values.js";

/** Each level of the search clones all that is below it, so a very deep value would block the thread for seconds. */
const MAX_SEARCH_DEPTH = 32;
const WASM_PAGE = 65_536;

const TRANSFERABLE =
  /^(MessagePort|ImageBitmap|OffscreenCanvas|(Readable|Writable|Transform|WebTransport\w+)Stream|VideoFrame|AudioData|RTCDataChannel|MediaSourceHandle|\w*Track|MIDIAccess|AbortSignal)$/;
/** A clone keeps only these classes of errors, and none of their own fields. */
const CLONEABLE_ERROR = /^(Eval|Range|Reference|Syntax|Type|URI|)Error$/;

/** The prototypes whose instances have been seen to survive a clone. */
const surviving = /* @__PURE__ */ new WeakSet<object>();

export function isTransferable(value: object): boolean {
  // Node tags a port as a mere EventTarget.
  return TRANSFERABLE.test(tagOf(value).replace("EventTarget", value.constructor.name));
}

/** Whether an object that is not plain data comes out of a clone as what it is. */
export function survivesCloning(value: object): boolean {
  const kind = kindOf(value);
  if (kind === "error") return CLONEABLE_ERROR.test(value.constructor.name) && Object.keys(value).length === 0;
  if (kind === "object") return false;
  const prototype = Object.getPrototypeOf(value) as object;
  if (surviving.has(prototype) || isTransferable(value)) return true;
  // Any class can give itself a tag, and what browsers refuse, such as a URL, Node clones to `{}`. So we try.
  const copy = tryClone(value);
  return !!copy && !isPlain(copy) && !!surviving.add(prototype);
}

function tryClone(value: unknown): object | undefined {
  try {
    return Object(clone(value)) as object;
  } catch {
    return undefined;
  }
}

/** The path of the first object that is neither plain data nor binary. A clone may make plain data of it. */
export function findInstance(value: unknown, seen: Set<object> = new Set()): (string | number)[] | undefined {
  if (!isObject(value) || seen.has(value)) return undefined;
  seen.add(value);
  const isList = /^(array|map|set)$/.test(kindOf(value));
  if (!isList && !isPlain(value)) {
    // By its kind alone, since a buffer that has just been moved cannot be read.
    return ArrayBuffer.isView(value) || /^(date|(shared)?arraybuffer)$/.test(kindOf(value)) ? undefined : [];
  }
  const items = isList && !Array.isArray(value) ? [...(value as unknown as Set<unknown>)] : value;
  for (const key of Object.keys(items)) {
    const path = findInstance((items as typeof value)[key], seen);
    if (path) return [isList ? +key : key, ...path];
  }
  return undefined;
}

/**
 * After a clone has failed: the path of the first value that cannot be cloned. What is in `moved` is passed over,
 * since a port, say, can be moved though not cloned.
 */
export function findUncloneable(root: unknown, moved: readonly unknown[] = []): string | undefined {
  const excused = new Set(moved);
  let excuses = 0;

  function search(value: unknown, path: (string | number)[]): string | undefined {
    if (tryClone(value)) return undefined;
    if (path.length > MAX_SEARCH_DEPTH) return printPath(path);
    if (excused.has(value)) return void excuses++;
    excused.add(value);
    const before = excuses;
    const isList = Array.isArray(value) || value instanceof Map || value instanceof Set;
    for (const [key, item] of isList ? [...value].entries() : isObject(value) ? Object.entries(value) : []) {
      const found = search(item, [...path, key]);
      if (found !== undefined) return found;
    }
    // If nothing inside is to blame, the container is: it is a Proxy.
    return excuses === before ? printPath(path) : undefined;
  }

  try {
    return search(root, []);
  } catch {
    // A getter threw, or the value is too deep to search.
    return undefined;
  }
}

/** Explains why the platform refused to clone or post a payload. */
export function unsendable(
  error: unknown,
  payload?: { name: string | undefined; envelope: unknown; transfer: unknown[] | undefined },
): BusError {
  if (error instanceof BusError) return error;
  const path = payload && findUncloneable(payload.envelope, payload.transfer);
  // The platform's text may quote a function's source, and this message can cross a guarded link.
  const why = path ? `${path} cannot be cloned.` : textOf(error);
  return new BusError(
    "unserializable",
    `${payload?.name ?? "A packet"} cannot be sent: ${why} ` +
      "Send cloneable data. A transfer() field moves once, to one receiver.",
    { cause: error },
  );
}

/** Posts or clones. WebAssembly memory cannot be moved and nothing tells it beforehand, so a second try copies it. */
export function moving<T>(transfer: object[] | undefined, send: (transfer?: object[]) => T): T {
  try {
    return send(transfer);
  } catch (error) {
    const rest = transfer?.filter((each) => ((each as ArrayBuffer).byteLength || 1) % WASM_PAGE);
    if (rest?.length === transfer?.length) throw error;
    return send(rest);
  }
}
