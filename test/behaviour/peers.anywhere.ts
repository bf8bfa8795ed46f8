import { overEveryTransport, peersOf } from "./rig/index.js";
import { eventually, expect, fn, test } from "../harness/index.js";
import * as m from "./messages.js";

overEveryTransport((over) => {
  test("the far side is a peer once the link is ready", async () => {
    const { bus, link } = await over.connect();
    expect(link.state).toBe("open");
    expect(peersOf(bus).map(({ name, origin }) => ({ name, origin }))).toEqual([
      { name: "far", origin: over.stamps?.far },
    ]);
    expect(peersOf(bus)[0]?.link).toBe(link);
  });

  test("a handler is told who asks", async () => {
    const { bus } = await over.connect();
    const { name, origin } = await bus.request(new m.WhoAsks());
    expect({ name, origin }).toEqual({ name: "near", origin: over.stamps?.near });
  });

  test("onPeer reports that a peer joined and left, until it is undone", async () => {
    const scene = await over.prepare();
    const news: string[] = [];
    const undone = fn();
    scene.bus.onPeer((peer, event) => peer.name === "leader" || news.push(`${peer.name} ${event}`));
    scene.bus.onPeer(undone)();
    await scene.open();
    await eventually(() => expect(news).toEqual(["far joined"]));
    scene.link.close();
    await eventually(() => expect(news).toEqual(["far joined", "far left"]));
    expect(scene.bus.peers).toEqual([]);
    expect(undone).not.toHaveBeenCalled();
  });

  // It would name the leader.
  if (over.viaLeader) return;

  test("the name given to connect replaces the peer's own", async () => {
    const { bus } = await over.connect({
      link: { name: "renamed", ...(over.guarded && { allow: { outgoing: [m.Add] } }) },
    });
    expect(bus.peers.map(({ name }) => name)).toEqual(["renamed"]);
    expect((await bus.request(new m.Add({ a: 1, b: 2 }), { to: "renamed" })).value).toBe(3);
  });
});
