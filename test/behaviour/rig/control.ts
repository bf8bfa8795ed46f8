import type { Command, FarState } from "../far/stage.js";
import { unwatched } from "./leaks.js";

export interface Control {
  ask(command: Command): Promise<FarState>;
  close(): void;
}

/** Answers come in the order of their commands. */
export function controlOver(channel: MessagePort | WebSocket): Control {
  const waiting: ((state: FarState) => void)[] = [];
  unwatched(() => {
    channel.onmessage = ({ data }: MessageEvent) =>
      waiting.shift()?.(typeof data === "string" ? JSON.parse(data) : data);
  });
  return {
    ask(command) {
      if ("send" in channel) channel.send(JSON.stringify(command));
      else channel.postMessage(command, "port" in command && command.port ? [command.port] : []);
      return new Promise((resolve) => waiting.push(resolve));
    },
    close: () => channel.close(),
  };
}

/** Waits for a far side to hand over its control port. */
export function controlFrom(target: EventTarget): Promise<Control> {
  return new Promise((resolve) => {
    const listener = (event: Event) => {
      const control: MessagePort | undefined = (event as MessageEvent).data?.control;
      if (!control) return;
      target.removeEventListener("message", listener);
      resolve(controlOver(control));
    };
    unwatched(() => target.addEventListener("message", listener));
  });
}
