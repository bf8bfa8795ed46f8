import { failureOf, overEveryTransport } from "./rig/index.js";
import { expect, fn, test } from "../harness/index.js";
import * as m from "./messages.js";

const add = new m.Add({ a: 1, b: 2 });

overEveryTransport((over) => {
  test("a link that is given a list sends what is on it, gets the answers, and refuses the rest", async () => {
    const { bus, link, journal } = await over.connect({
      link: { allow: { outgoing: [m.Add, m.Withdraw, m.ReadJournal] } },
    });
    expect((await bus.request(add)).value).toBe(3);
    await expect(bus.request(new m.Withdraw({ amount: 1n }))).rejects.toBeInstanceOf(m.Overdrawn);

    const error = await failureOf(bus.request(new m.Note({ text: "unlisted" }), { to: link }));
    expect(error).toMatchObject({ code: "forbidden", message: expect.stringContaining("Note") });
    bus.publish(new m.Tick({ n: 1 }));
    expect(await journal()).toEqual([]);
  });

  if (!over.guarded) return;

  test("connect throws without a list, and says what to pass", async () => {
    const scene = await over.prepare();
    const connect = () => scene.bus.connect(scene.line.transport);
    expect(connect).toThrow(TypeError);
    expect(connect).toThrow("allow");
    await scene.open();
  });

  if (over.text) {
    test('a text link cannot allow "all", since it needs the classes', async () => {
      const scene = await over.prepare();
      expect(() => scene.bus.connect(scene.line.transport, { allow: "all" })).toThrow(TypeError);
      await scene.open();
    });
  } else {
    test('a link that allows "all" is still stamped', async () => {
      const { bus } = await over.connect({ link: { allow: "all" } });
      expect((await bus.request(add)).value).toBe(3);
      expect(bus.peers[0]?.origin).toBe(over.stamps?.far);
    });
  }

  test("the far side's list shows as no-handler, and keeps out events", async () => {
    const { bus, journal } = await over.connect({ also: [m.Private], routeTimeout: 1 });
    bus.publish(new m.Private());
    expect((await failureOf(bus.request(new m.Private()))).code).toBe("no-handler");
    expect(await journal()).toEqual([]);
  });

  test("a peer's events, retained ones too, stay out unless they are listed as incoming", async () => {
    const { bus } = await over.connect({ link: { allow: { outgoing: [m.Announce] } } });
    const listener = fn();
    bus.on(m.Tock, listener);
    bus.on(m.Status, listener);
    await bus.request(new m.Announce({ count: 1 }));
    expect(listener).not.toHaveBeenCalled();
  });

  test("the lists hold for a bus behind this one", async () => {
    const scene = await over.connect({ link: { allow: { outgoing: [m.ReadJournal] } } });
    const behind = await scene.behind();
    expect((await behind.request(new m.ReadJournal())).lines).toEqual([]);
    behind.publish(new m.Tick({ n: 1 }));
    await failureOf(behind.request(new m.Note({ text: "unlisted" }), { timeout: 20 }));
    expect((await behind.request(new m.ReadJournal())).lines).toEqual([]);
  });

  test("a peer without a given name is called by its origin, not by the name it chose", async () => {
    const { bus } = await over.connect({ link: { allow: { incoming: [m.Tock], outgoing: [m.Announce] } } });
    const listener = fn();
    bus.on(m.Tock, listener);
    await bus.request(new m.Announce({ count: 1 }));
    const { name, origin } = listener.mock.calls[0]![1].sender;
    expect({ name, origin }).toEqual({ name: over.stamps?.far, origin: over.stamps?.far });
  });

  test("a caller behind this bus gets this link's name and stamp on the far side", async () => {
    const behind = await (await over.connect()).behind();
    const { name, origin } = await behind.request(new m.WhoAsks());
    expect({ name, origin }).toEqual({ name: "near", origin: over.stamps?.near });
  });
});
