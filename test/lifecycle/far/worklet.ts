import { runBareScope } from "./bare-scope.js";

declare class AudioWorkletProcessor {
  port: MessagePort;
}
declare function registerProcessor(name: string, processor: unknown): void;

registerProcessor(
  "bare",
  class extends AudioWorkletProcessor {
    bus = runBareScope(this.port, false);
    process(): boolean {
      return true;
    }
  },
);
