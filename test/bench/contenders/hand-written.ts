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
  return { add: (a, b) => call("add", a, b), echo: (rows) => call("echo", rows), never: () => call("never") };
}

export const handWritten: Contender = {
  worker: (url) => remote(moduleWorker(url)),
  iframe: (iframe) =>
    new Promise((resolve) => {
      addEventListener("message", ({ source, ports }) => source === iframe.contentWindow && resolve(remote(ports[0]!)));
    }),

  serve(place, origin) {
    const { port1, port2 } = new MessageChannel();
    const port = place === "iframe" ? port1 : (self as unknown as MessagePort);
    port.onmessage = ({ data: { id, method, args } }) => {
      const result = (functions as any)[method](...args);
      if (!(result instanceof Promise)) port.postMessage({ id, result });
    };
    if (place === "iframe") parent.postMessage("port", origin, [port2]);
  },
};
