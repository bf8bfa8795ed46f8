// The least that works: an id for each call, and no checks or errors.
import { functions, moduleWorker, type Contender, type Remote } from "../work.js";

function remote(port: Worker | MessagePort): Remote {
  const calls = new Map<number, (result: never) => void>();
  let lastId = 0;
  port.onmessage = ({ data }: MessageEvent) => {
    calls.get(data.id)!(data.result as never);
    calls.delete(data.id);
  };
  const call = (method: string, ...args: unknown[]) =>
    new Promise<never>((resolve) => {
      calls.set(++lastId, resolve);
      port.postMessage({ id: lastId, method, args });
    });
  return { add: (a, b) => call("add", a, b), echo: (data) => call("echo", data), never: () => call("never") };
}

/** The first worker passes each buffer on to a second, which passes it back. */
function relay(): void {
  const scope = self as unknown as Worker;
  const next = location.search.endsWith("&last") ? scope : moduleWorker(`${location.href}&last`);
  next.onmessage = ({ data }) => scope.postMessage(data, [data]);
  scope.onmessage = ({ data }) => next.postMessage(data, [data]);
}

export const contender: Contender = {
  worker: (url) => remote(moduleWorker(url)),
  relay(url) {
    const worker = moduleWorker(url);
    const send = (buffer: ArrayBuffer, transfer: Transferable[]) =>
      new Promise<ArrayBuffer>((resolve) => {
        worker.onmessage = ({ data }) => resolve(data);
        worker.postMessage(buffer, transfer);
      });
    return { ...remote(worker), move: (buffer) => send(buffer, [buffer]), copy: (buffer) => send(buffer, []) };
  },
  iframe: (iframe) =>
    new Promise((resolve) => {
      addEventListener("message", ({ source, ports }) => source === iframe.contentWindow && resolve(remote(ports[0]!)));
    }),

  serve(place, origin) {
    if (place === "relay") return relay();
    const { port1, port2 } = new MessageChannel();
    const port = place === "iframe" ? port1 : (self as unknown as MessagePort);
    port.onmessage = ({ data: { id, method, args } }) => {
      const result = (functions as any)[method](...args);
      if (!(result instanceof Promise)) port.postMessage({ id, result });
    };
    if (place === "iframe") parent.postMessage("port", origin, [port2]);
  },
};
