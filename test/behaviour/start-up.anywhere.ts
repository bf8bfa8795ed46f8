import { collect, failureOf, overEveryTransport, range } from "./rig/index.js";
import { expect, test } from "../harness/index.js";
import * as m from "./messages.js";

overEveryTransport((over) => {
  test("what is sent while the far side is still loading arrives, in order", async () => {
    const scene = await over.prepare({ fresh: true });
    const { bus } = scene;
    expect(scene.connectNear().state).toBe("connecting");
    for (const n of range(3)) bus.publish(new m.Tick({ n }));
    const noted = bus.request(new m.Note({ text: "note" }));
    const items = collect(bus.stream(new m.Count({ to: 2 })));
    await scene.connectFar();
    await noted;
    expect(await items).toHaveLength(2);
    expect(await scene.journal()).toEqual(["tick 0", "tick 1", "tick 2", "note"]);
  });

  test("a far side that connects first loses nothing either", async () => {
    const scene = await over.prepare();
    // These far sides cannot be reached before this one connects.
    if (!over.singleUse) await scene.connectFar();
    scene.connectNear();
    const heard = new Promise((resolve) => scene.bus.on(m.Started, resolve));
    expect(await heard).toBeInstanceOf(m.Started);
  });

  test("a message that waits for the link arrives as it was at the call", async () => {
    const scene = await over.prepare();
    scene.connectNear();
    const value = { state: "at the call" };
    const data = new Uint8Array([1, 2, 3]);
    const noted = scene.bus.request(new m.Anything({ value }));
    const reversed = scene.bus.request(new m.Reverse({ bytes: new m.Bytes({ parts: [{ data }] }) }));
    value.state = "changed later";
    if (data.byteLength > 0) data.fill(0);
    await Promise.all([scene.connectFar(), noted]);
    expect(await scene.journal()).toEqual(['{"state":"at the call"}']);
    expect((await reversed).parts).toEqual([{ data: new Uint8Array([3, 2, 1]) }]);
  });

  test("a bus behind a relay loses nothing while the relay's link is connecting", async () => {
    const scene = await over.prepare();
    scene.connectNear();
    const behind = await scene.behind();
    behind.publish(new m.Tick({ n: 1 }));
    const journal = behind.request(new m.ReadJournal());
    await scene.connectFar();
    expect((await journal).lines).toEqual(["tick 1"]);
  });

  test("a request that is aborted while it waits is never sent", async () => {
    const scene = await over.prepare();
    scene.connectNear();
    const controller = new AbortController();
    const reply = scene.bus.request(new m.Note({ text: "sent" }), { signal: controller.signal });
    controller.abort("never mind");
    await expect(reply).rejects.toBe("never mind");
    await scene.connectFar();
    expect(await scene.journal()).toEqual([]);
  });

  if (over.reconnects) {
    test("a timeout counts the wait for the link", async () => {
      const scene = await over.prepare();
      scene.connectNear();
      expect((await failureOf(scene.bus.request(new m.Hold(), { timeout: 10 }))).code).toBe("timeout");
      await Promise.all([scene.connectFar(), scene.link.ready]);
    });

    test("after a connect, a close and a connect in one tick, the last link works", async () => {
      const scene = await over.prepare();
      await scene.connectFar();
      scene.connectNear().close();
      scene.connectAgain();
      expect((await scene.bus.request(new m.Add({ a: 1, b: 2 }))).value).toBe(3);
    });
  }
});
