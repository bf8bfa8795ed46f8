// The end of a live value that has the real thing.
import { finalizer } from "comlink";
import { BusError } from "../../index.js";
import { sayWhenGone } from "./farewell.js";
import { methodAt } from "./methods.js";
import { keepRunning, ONLY_CALLS, writeThrown, type Command, type Values } from "./protocol.js";
import { forComlink, isWrapped } from "./wrapped.js";

/** How many ports lead to each target. */
const portCounts = /* @__PURE__ */ new WeakMap<object, number>();

/** Answers calls on `target` until it is released. Returns the port for the receiver. */
export function serve(target: object, values: Values): MessagePort {
  const { port1, port2 } = new MessageChannel();
  answerOn(port1, target, values);
  return port2;
}

function answerOn(port: MessagePort, target: object, values: Values): void {
  const unwatch = sayWhenGone(port);
  let running = 0;
  let released = false;
  let heard = false;
  portCounts.set(target, (portCounts.get(target) ?? 0) + 1);

  function onMessage({ data }: MessageEvent): void {
    const command = Object(data) as Command;
    heard = true;
    if (command.type === "RELEASE") release();
    else if (typeof command.id === "string") void answer(command.id, command);
  }

  function run({ type, path = [], argumentList = [] }: Command): unknown {
    if (type !== "APPLY" || !Array.isArray(argumentList)) throw new BusError("forbidden", ONLY_CALLS);
    const method = methodAt(target, path);
    const given = Array.from(argumentList, (wire) => values.read(wire));
    return Reflect.apply(
      method,
      method === target ? undefined : target,
      isWrapped(target) ? given.map(forComlink) : given,
    );
  }

  async function answer(id: string, command: Command): Promise<void> {
    running++;
    try {
      const [wire, moved] = values.write(await run(command));
      port.postMessage({ ...wire, id }, moved);
    } catch (thrown) {
      refuse(id, thrown);
    }
    if (--running === 0 && released) close();
  }

  function refuse(id: string, thrown: unknown): void {
    try {
      port.postMessage({ ...writeThrown(thrown), id });
    } catch {
      port.postMessage({ ...writeThrown(new TypeError("It threw a value that cannot be cloned.")), id });
    }
  }

  // Calls that are under way still get their answers.
  function release(): void {
    released = true;
    port.removeEventListener("message", onMessage);
    port.removeEventListener("close", release);
    if (running === 0) close();
  }

  function close(): void {
    unwatch();
    port.close();
    const others = portCounts.get(target)! - 1;
    portCounts.set(target, others);
    // A port that was made for an option of a union, and then dropped, says nothing about the one that was sent.
    if (!heard && others > 0) return;
    const finalize: unknown = finalizer in target && target[finalizer];
    if (typeof finalize === "function") Reflect.apply(finalize, target, []);
  }

  port.addEventListener("message", onMessage);
  port.addEventListener("close", release);
  port.start();
  keepRunning(port, false);
}
