import { overEveryTransport } from "./rig/index.js";
import { eventually, expect, fn, test } from "../harness/index.js";
import * as m from "./messages.js";

overEveryTransport((over) => {
  test("an event reaches the far side's listener and this bus's own, once each", async () => {
    const { bus, journal } = await over.connect();
    const heard: m.Tick[] = [];
    bus.on(m.Tick, (tick) => void heard.push(tick));
    const tick = new m.Tick({ n: 1 });
    bus.publish(tick);
    expect(heard).toEqual([]);
    expect(await journal()).toEqual(["tick 1"]);
    expect(heard).toStrictEqual([tick]);
    expect(heard[0]).not.toBe(tick);
  });

  test("every listener gets the far side's event as an instance, with its sender", async () => {
    const { bus, link } = await over.connect();
    const listeners = [fn(), fn()];
    for (const listener of listeners) bus.on(m.Tock, listener);
    await bus.request(new m.Announce({ count: 1 }));
    for (const listener of listeners) {
      expect(listener).toHaveBeenCalledOnce();
      const [tock, { sender }] = listener.mock.calls[0]!;
      expect(tock).toStrictEqual(new m.Tock({ n: 0, at: new Date(0) }));
      expect(sender.name).toBe("far");
      expect(sender.link).toBe(link);
    }
  });

  test("an event does not cross the link once nobody listens", async () => {
    const { bus } = await over.connect();
    const crossed: unknown[] = [];
    bus.observe(({ kind, name }) => void (kind === "event" && name === "Tock" && crossed.push(name)));
    const listener = fn();
    const undo = bus.on(m.Tock, listener);
    await bus.request(new m.Announce({ count: 1 }));
    undo();
    await bus.request(new m.Announce({ count: 1 }));
    expect(listener).toHaveBeenCalledOnce();
    expect(crossed).toHaveLength(1);
  });

  test("an addressed event goes to that peer alone", async () => {
    const { bus, journal } = await over.connect();
    const own = fn();
    bus.on(m.Tick, own);
    bus.publish(new m.Tick({ n: 1 }), { to: "far" });
    bus.publish(new m.Tick({ n: 2 }), { to: "somebody else" });
    expect(await journal()).toEqual(["tick 1"]);
    expect(own).not.toHaveBeenCalled();
  });

  test("a listener that throws goes to onError, and the next one still hears", async () => {
    const { bus, errors } = await over.connect();
    const next = fn();
    bus.on(m.Tock, () => {
      throw new Error("a careless listener");
    });
    bus.on(m.Tock, next);
    await bus.request(new m.Announce({ count: 1 }));
    expect(next).toHaveBeenCalledOnce();
    expect(errors.splice(0).map(String)).toEqual([expect.stringContaining("a careless listener")]);
  });

  test("each new listener gets the far side's last retained event, once", async () => {
    const { bus, journal } = await over.connect();
    const first: string[] = [];
    const second: string[] = [];
    bus.on(m.Status, ({ text }) => void first.push(text));
    await eventually(() => expect(first).toEqual(["ready"]));
    bus.on(m.Status, ({ text }) => void second.push(text));
    await eventually(() => expect(second).toEqual(["ready"]));
    await journal();
    expect([first, second]).toEqual([["ready"], ["ready"]]);
  });

  test("a peer that connects later gets the last unaddressed retained event, before anything else", async () => {
    const scene = await over.prepare();
    scene.bus.publish(new m.Theme({ colour: "red" }));
    scene.bus.publish(new m.Theme({ colour: "blue" }));
    scene.bus.publish(new m.Theme({ colour: "green" }), { to: "somebody else" });
    scene.bus.publish(new m.Tick({ n: 1 }));
    await scene.open();
    scene.bus.publish(new m.Tick({ n: 2 }));
    expect(await scene.journal()).toEqual(["theme blue", "tick 2"]);
  });
});
