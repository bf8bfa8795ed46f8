import { failureOf, listenersOn, overEveryTransport, started, timersFrom } from "./rig/index.js";
import { eventually, expect, fn, test } from "../harness/index.js";
import * as m from "./messages.js";

const HOUR = 3_600_000;

overEveryTransport((over) => {
  test("an abort rejects with its reason, and fires the handler's signal", async () => {
    const { bus, journal } = await over.connect();
    const controller = new AbortController();
    const { reply } = await started(bus, { signal: controller.signal });
    const reason = new Error("changed my mind");
    controller.abort(reason);
    await expect(reply).rejects.toBe(reason);
    await eventually(async () => expect(await journal()).toEqual(["hold aborted"]));
  });

  test("a request whose signal has already fired is never sent", async () => {
    const { bus, journal } = await over.connect();
    const signal = AbortSignal.abort("too late");
    await expect(bus.request(new m.Note({ text: "sent" }), { signal })).rejects.toBe("too late");
    expect(await journal()).toEqual([]);
  });

  test("aborting one request leaves another of its class running", async () => {
    const { bus } = await over.connect();
    const controller = new AbortController();
    const [aborted, kept] = await Promise.all([started(bus, { signal: controller.signal }), started(bus)]);
    controller.abort("this one only");
    await expect(aborted.reply).rejects.toBe("this one only");
    bus.publish(new m.Release());
    expect((await kept.reply).text).toBe("released");
  });

  test("a timeout rejects, and names the class", async () => {
    const { bus } = await over.connect();
    const error = await failureOf(bus.request(new m.Hold(), { timeout: 10 }));
    expect(error).toMatchObject({ code: "timeout", message: expect.stringContaining("Hold") });
  });

  test("a timeout fires the handler's signal", async () => {
    const { bus, journal } = await over.connect();
    const { reply } = await started(bus, { timeout: HOUR });
    for (const timer of timersFrom(HOUR / 2)) timer.fire();
    expect((await failureOf(reply)).code).toBe("timeout");
    await eventually(async () => expect(await journal()).toEqual(["hold aborted"]));
  });

  test("a running handler has no deadline of the bus's own", async () => {
    const { bus } = await over.connect();
    const { reply } = await started(bus);
    for (const timer of timersFrom(0)) timer.fire();
    bus.publish(new m.Release());
    expect((await reply).text).toBe("released");
  });

  test("an answered request lets go of its timer and its signal", async () => {
    const { bus } = await over.connect();
    const { signal } = new AbortController();
    const reply = bus.request(new m.Add({ a: 1, b: 2 }), { signal, timeout: HOUR });
    const held = () => [timersFrom(HOUR / 2).length, listenersOn(signal)];
    expect(held()).toEqual([1, 1]);
    await reply;
    expect(held()).toEqual([0, 0]);
  });

  test("progress arrives in order, before the reply", async () => {
    const { bus } = await over.connect();
    const onProgress = fn();
    await bus.request(new m.Steps({ count: 4 }), { onProgress });
    expect(onProgress.mock.calls).toEqual([
      [0.25, "step 1"],
      [0.5, "step 2"],
      [0.75, "step 3"],
      [1, undefined],
    ]);
  });

  test("an onProgress that throws goes to onError, and the reply still comes", async () => {
    const { bus, errors } = await over.connect();
    const onProgress = () => {
      throw new Error("a careless progress bar");
    };
    expect((await bus.request(new m.Steps({ count: 1 }), { onProgress })).value).toBe(1);
    expect(errors.splice(0).map(String)).toEqual([expect.stringContaining("a careless progress bar")]);
  });
});
