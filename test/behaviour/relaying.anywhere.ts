import { collect, failureOf, overEveryTransport, peersOf, range, started } from "./rig/index.js";
import { eventually, expect, fn, test } from "../harness/index.js";
import * as m from "./messages.js";

// The chain is behind - near - far - beyond, and the transport under test is its middle link.
overEveryTransport((over) => {
  async function chain() {
    const scene = await over.connect();
    const behind = await scene.behind();
    await behind.request(new m.Extend({ present: true }));
    return { ...scene, behind };
  }

  test("a request crosses two relays, and its reply comes back as an instance", async () => {
    const { behind } = await chain();
    const reply = await behind.request(new m.Area({ square: new m.Square({ size: 3 }) }));
    expect(reply).toStrictEqual(new m.Num({ value: 9 }));
  });

  test("the far side reaches a handler behind this one, which sees the link's stamp", async () => {
    const { behind } = await chain();
    const senders: unknown[] = [];
    behind.handle(m.Double, ({ value }, { sender: { name, origin } }) => {
      senders.push({ name, origin });
      return new m.Num({ value: value * 2 });
    });
    expect((await behind.request(new m.AskBack({ value: 4 }))).text).toBe("Num(value=8)");
    expect(senders).toEqual([{ name: "far", origin: over.stamps?.far }]);
  });

  test("events are relayed both ways, once to each listener, with their dates", async () => {
    const { behind } = await chain();
    const heard: Date[] = [];
    behind.on(m.Tock, ({ at }) => void heard.push(at));
    await behind.request(new m.Announce({ count: 2 }));
    expect(heard).toEqual([new Date(0), new Date(1)]);

    behind.publish(new m.Tick({ n: 1 }));
    await behind.request(new m.Area({ square: new m.Square({ size: 1 }) }));
    expect((await behind.request(new m.ReadJournal())).lines.toSorted()).toEqual(["beyond heard 1", "tick 1"]);
  });

  test("a retained event reaches a listener behind a relay", async () => {
    const { behind } = await chain();
    const status = await new Promise((resolve) => behind.on(m.Status, resolve));
    expect(status).toStrictEqual(new m.Status({ text: "ready" }));
  });

  test("streams, progress and declared failures are relayed", async () => {
    const { behind } = await chain();
    const items = await collect(behind.stream(new m.Count({ to: 1500 })));
    expect(items.map(({ value }) => value - 1)).toEqual(range(1500));

    const onProgress = fn();
    await behind.request(new m.Steps({ count: 2 }), { onProgress });
    expect(onProgress.mock.calls.map(([fraction]) => fraction)).toEqual([0.5, 1]);

    await expect(behind.request(new m.Withdraw({ amount: 3n }))).rejects.toMatchObject({ short: 3n });
  });

  test("an abort is relayed to the handler", async () => {
    const { behind, journal } = await chain();
    const controller = new AbortController();
    const { reply } = await started(behind, { signal: controller.signal });
    controller.abort("stop");
    await expect(reply).rejects.toBe("stop");
    await eventually(async () => expect(await journal()).toEqual(["hold aborted"]));
  });

  test("the handler's signal fires when a caller behind the relay goes away", async () => {
    const { behind, journal } = await chain();
    const { reply } = await started(behind);
    behind.close();
    await failureOf(reply);
    await eventually(async () => expect(await journal()).toEqual(["hold aborted"]));
  });

  test("a relayed request rejects with disconnected when the relay closes the link", async () => {
    const { behind, link } = await chain();
    const { reply } = await started(behind);
    link.close();
    expect((await failureOf(reply)).code).toBe("disconnected");
    await eventually(() => expect(behind.peers.map(({ name }) => name)).toEqual(["near"]));
  });

  test("a transfer field arrives through a relay", async () => {
    const { behind } = await chain();
    const data = new Uint8Array([1, 2, 3]);
    const { parts } = await behind.request(new m.Reverse({ bytes: new m.Bytes({ parts: [{ data }] }) }));
    expect(parts).toEqual([{ data: new Uint8Array([3, 2, 1]) }]);
    if (!over.text) expect(data.byteLength).toBe(0);
  });

  test("a bus beyond the far side joins and leaves, under the link's name if that is guarded", async () => {
    const { bus } = await chain();
    const names = () =>
      peersOf(bus)
        .map(({ name }) => name)
        .toSorted();
    await eventually(() => expect(names()).toEqual(["behind", over.guarded ? "far" : "beyond", "far"]));
    await bus.request(new m.Extend({ present: false }));
    await eventually(() => expect(names()).toEqual(["behind", "far"]));
  });
});
