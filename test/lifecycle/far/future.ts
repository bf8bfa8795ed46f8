// A widget or worker from a release that speaks protocol 99 alone: this one, with the versions in its hellos changed.
const sender = "document" in globalThis ? MessagePort.prototype : (globalThis as unknown as MessagePort);
const { postMessage } = sender;
sender.postMessage = function (this: MessagePort, data: { kind?: string }, transfer?: unknown): void {
  postMessage.call(this, data.kind === "hello" ? { ...data, versions: [99] } : data, transfer as never);
};
await ("document" in globalThis ? import("./window.js") : import("./worker.js"));
export {};
