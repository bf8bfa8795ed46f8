import { collect, overEveryTransport, started } from "./rig/index.js";
import type { Bus, Traffic } from "postbus";
import { expect, fn, test } from "../harness/index.js";
import * as m from "./messages.js";

function record(bus: Bus) {
  const traffic: Traffic[] = [];
  const undo = bus.observe((entry) => void traffic.push(entry));
  return { traffic, undo, steps: () => traffic.map(({ direction, kind }) => `${direction} ${kind}`) };
}

const double = ({ value }: m.Double) => new m.Num({ value: value * 2 });

overEveryTransport((over) => {
  test("middleware wraps a peer's request, the first outermost", async () => {
    const { bus } = await over.connect();
    const steps: string[] = [];
    bus.handle(m.Double, double);
    for (const layer of ["outer", "inner"]) {
      bus.use(async (message, { sender }, next) => {
        steps.push(`${layer} got ${message.messageName} from ${sender.name}`);
        const reply = await next();
        steps.push(`${layer} saw ${String(reply)}`);
        return reply;
      });
    }
    expect((await bus.request(new m.AskBack({ value: 2 }))).text).toBe("Num(value=4)");
    expect(steps).toEqual([
      "outer got Double from far",
      "inner got Double from far",
      "inner saw Num(value=4)",
      "outer saw Num(value=4)",
    ]);
  });

  test("middleware that throws refuses the request, until it is undone", async () => {
    const { bus, errors } = await over.connect();
    const handler = fn(double);
    bus.handle(m.Double, handler);
    const undo = bus.use(() => {
      throw new Error("not today");
    });
    expect((await bus.request(new m.AskBack({ value: 2 }))).text).toMatch(/^handler-failed/);
    expect(handler).not.toHaveBeenCalled();
    expect(errors.splice(0)).toHaveLength(over.guarded ? 1 : 0);
    undo();
    expect((await bus.request(new m.AskBack({ value: 2 }))).text).toBe("Num(value=4)");
  });

  test("middleware wraps stream handlers, but not listeners, calls made or calls relayed", async () => {
    const { bus, behind } = await over.connect();
    const wrapped: string[] = [];
    bus.use((message, _, next) => {
      wrapped.push(message.messageName);
      return next();
    });
    bus.on(m.Tock, () => {});
    bus.handle(m.Countdown, function* ({ from }) {
      yield new m.Num({ value: from });
    });
    await (await behind()).request(new m.Announce({ count: 1 }));
    expect((await bus.request(new m.ReadBack({ from: 1 }))).lines).toEqual(["Num(value=1)"]);
    expect(wrapped).toEqual(["Countdown"]);
  });

  test("an observer sees a request and its reply as envelopes under one id, until it is undone", async () => {
    const { bus, link, journal } = await over.connect();
    await journal();
    const { traffic, undo } = record(bus);
    await bus.request(new m.Add({ a: 1, b: 2 }));
    await bus.request(new m.Add({ a: 1, b: 2 }));
    undo();
    await bus.request(new m.Add({ a: 1, b: 2 }));
    expect(traffic).toHaveLength(4);
    const [request, reply, nextRequest] = traffic;
    expect(request).toMatchObject({
      direction: "out",
      kind: "request",
      name: "Add",
      envelope: { Add: { a: 1, b: 2 } },
    });
    expect(reply).toMatchObject({ direction: "in", kind: "reply", id: request?.id, envelope: { Num: { value: 3 } } });
    expect(nextRequest?.id).not.toBe(request?.id);
    expect(traffic.every((entry) => entry.link === link)).toBe(true);
  });

  test("an observer sees events, items, progress, failures and cancelling", async () => {
    const { bus, journal } = await over.connect();
    await journal();
    const { steps } = record(bus);
    const controller = new AbortController();

    bus.publish(new m.Tick({ n: 1 }));
    await collect(bus.stream(new m.Count({ to: 2 })));
    await expect(bus.request(new m.Withdraw({ amount: 1n }))).rejects.toBeInstanceOf(m.Overdrawn);
    const { reply } = await started(bus, { signal: controller.signal });
    controller.abort();
    await expect(reply).rejects.toBe(controller.signal.reason);

    expect(steps()).toEqual([
      "out event",
      ...["out request", "in item", "in item", "in end"],
      ...["out request", "in failure"],
      ...["out request", "in progress", "out cancel"],
    ]);
  });

  test("an observer sees a handler's error", async () => {
    const { bus, farErrors } = await over.connect();
    const { traffic } = record(bus);
    await expect(bus.request(new m.Crash({ how: "throw" }))).rejects.toThrow("Crash");
    expect(traffic.at(-1)).toMatchObject({ direction: "in", kind: "error", error: { code: "handler-failed" } });
    await farErrors();
  });
});
