import type { Peer } from "postbus";
import { describe, eventually, expect, test } from "../harness/index.js";
import { Ask, Count, Note, Said, Slow } from "./messages.js";
import {
  answering,
  chain,
  failureOf,
  heard,
  ignore,
  join,
  knows,
  makeBus,
  numbers,
  peerNamed,
  stalling,
  tap,
} from "./rig.js";

describe("the choice of a handler", () => {
  test("a bus's own handler comes before a neighbour's", async () => {
    const page = answering("page");
    await join(page, answering("worker"));
    expect((await page.request(new Ask({}))).by).toBe("page");
  });

  test("the nearest handler answers, and the next one when it is undone", async () => {
    const [page, near] = [makeBus("page"), makeBus("near")];
    const undo = near.handle(Ask, () => new Said({ by: "near" }));
    await chain(page, near, answering("far"));
    expect((await page.request(new Ask({}))).by).toBe("near");
    undo();
    expect((await page.request(new Ask({}))).by).toBe("far");
  });

  test("a distant handler comes before a near one behind a guarded link", async () => {
    const page = makeBus("page");
    await chain(page, makeBus("first"), makeBus("second"), answering("far"));
    await join(page, answering("widget"), { allow: "all" });
    expect((await page.request(new Ask({}))).by).toBe("far");
  });

  test("one guarded link on the way comes before two", async () => {
    const [page, gate, relay] = [makeBus("page"), makeBus("gate"), makeBus("relay")];
    await join(gate, answering("behind two"), { allow: "all" });
    await chain(relay, makeBus("middle"), answering("behind one"));
    await join(page, gate, { allow: "all" });
    await join(page, relay, { allow: "all" });
    expect((await page.request(new Ask({}))).by).toBe("behind one");
  });

  test("among equals the least busy gets the request", async () => {
    const [page, busy] = [makeBus("page"), answering("busy")];
    stalling(busy);
    await join(page, busy);
    await join(page, answering("idle"));
    ignore(page.request(new Slow()));
    for (let n = 0; n < 3; n++) expect((await page.request(new Ask({ n }))).by).toBe("idle");
  });
});

describe("addressing", () => {
  test("a name passes over nearer handlers, this bus's own too", async () => {
    const page = answering("page");
    await chain(page, answering("near"), answering("far"));
    expect((await page.request(new Ask({}), { to: "far" })).by).toBe("far");
    expect((await page.request(new Ask({}), { to: "page" })).by).toBe("page");
  });

  test("of two buses with one name a request goes to the nearer, and an event to both", async () => {
    const buses = [makeBus("page"), makeBus("other"), answering("twin", "near"), answering("twin", "far")] as const;
    const notes = buses.map((bus) => heard(bus, Note));
    await chain(...buses);
    buses[0].publish(new Note({ n: 1 }), { to: "twin" });
    buses[0].publish(new Note({ n: 2 }));
    expect((await buses[0].request(new Ask({}), { to: "twin" })).by).toBe("near");
    await eventually(() => expect(notes.map(numbers)).toEqual([[2], [2], [1, 2], [1, 2]]));
  });

  test("a peer singles out one of two buses with the same name", async () => {
    const page = makeBus("page");
    await chain(page, answering("twin", "near"), answering("twin", "far"));
    const replies = await Promise.all(page.peers.map((to) => page.request(new Ask({}), { to })));
    expect(replies.map(({ by }) => by).sort()).toEqual(["far", "near"]);
  });

  test("a link reaches only what is behind it", async () => {
    const [page, left, relay, right] = [answering("page"), answering("left"), makeBus("relay"), answering("right")];
    const notes = [page, left, right].map((bus) => heard(bus, Note));
    await join(page, left);
    await join(relay, right);
    const link = await join(page, relay);
    page.publish(new Note({ n: 1 }), { to: link });
    page.publish(new Note({ n: 2 }));
    expect((await page.request(new Ask({}), { to: link })).by).toBe("right");
    await eventually(() => expect(notes.map(numbers)).toEqual([[2], [2], [1, 2]]));
  });

  test("a handler calls its sender back over two hops", async () => {
    const [page, worker] = [answering("page"), makeBus("worker")];
    worker.handle(Ask, (_, { sender }) => worker.request(new Ask({}), { to: sender }));
    await chain(page, answering("relay"), worker);
    expect((await page.request(new Ask({}), { to: "worker" })).by).toBe("page");
  });

  test("a request to a peer that has left is disconnected, though another has its name", async () => {
    const [page, first] = [makeBus("page"), answering("twin")];
    await join(page, first);
    const to = await peerNamed(page, "twin");
    await join(page, answering("twin"));
    first.close();
    await knows(page, 1);
    expect((await failureOf(page.request(new Ask({}), { to }))).code).toBe("disconnected");
  });

  test("the name given to connect replaces the peer's own, for buses further away too", async () => {
    const [widget, page, worker] = [makeBus("widget", { routeTimeout: 0 }), makeBus("page"), answering("worker")];
    const senders: string[] = [];
    widget.on(Note, (_, { sender }) => void senders.push(sender.name));
    await join(page, worker, { name: "database" });
    await join(widget, page);
    await knows(worker, 2);
    expect(widget.peers.map(({ name }) => name).sort()).toEqual(["database", "page"]);
    expect((await widget.request(new Ask({}), { to: "database" })).by).toBe("worker");
    expect((await failureOf(widget.request(new Ask({}), { to: "worker" }))).code).toBe("no-handler");
    worker.publish(new Note({}));
    await eventually(() => expect(senders).toEqual(["database"]));
  });

  test("a rename on an unguarded link leaves the buses behind that peer their names", async () => {
    const [page, relay] = [makeBus("page"), answering("relay")];
    await join(relay, answering("far"));
    await join(page, relay, { name: "gate" });
    expect((await page.request(new Ask({}), { to: "far" })).by).toBe("far");
    expect((await page.request(new Ask({}), { to: "gate" })).by).toBe("relay");
  });
});

describe("relays and rings", () => {
  test("requests, streams and events on one route keep their order", async () => {
    const [page, worker] = [makeBus("page"), makeBus("worker")];
    const seen: number[] = [];
    worker.on(Note, ({ n }) => void seen.push(n));
    worker.handle(Ask, ({ n }) => new Said({ by: "worker", n: seen.push(n) }));
    worker.handle(Count, ({ upTo }) => {
      seen.push(upTo);
      return (function* () {})();
    });
    await chain(page, makeBus("first"), makeBus("second"), worker);
    for (let n = 0; n < 900; n += 3) {
      page.publish(new Note({ n }));
      ignore(page.request(new Ask({ n: n + 1 })));
      page.stream(new Count({ upTo: n + 2 }));
    }
    await page.request(new Ask({ n: 900 }));
    expect(seen).toEqual(Array.from({ length: 901 }, (_, n) => n));
  });

  test("in a full mesh each listener gets an event once", async () => {
    const buses = ["a", "b", "c", "d", "e"].map((name) => answering(name));
    const notes = buses.map((bus) => heard(bus, Note));
    for (const [at, bus] of buses.entries()) for (const other of buses.slice(0, at)) await join(bus, other);
    for (const [n, bus] of buses.entries()) bus.publish(new Note({ n }));
    for (const bus of buses) for (const to of bus.peers) await bus.request(new Ask({}), { to });
    for (const each of notes) expect(numbers(each).sort((a, b) => a - b)).toEqual([0, 1, 2, 3, 4]);
  });

  test("when a ring is cut, requests take the long way and no peer leaves for good", async () => {
    const [page, worker] = [makeBus("page"), answering("worker")];
    await chain(page, makeBus("first"), makeBus("second"), worker);
    (await join(page, worker)).close();
    expect((await page.request(new Ask({}))).by).toBe("worker");
    await knows(page, 3);
  });

  test("a ring forgets a bus that has closed", async () => {
    const [a, b, c, worker] = [makeBus("a", { routeTimeout: 0 }), makeBus("b"), makeBus("c"), answering("worker")];
    await chain(a, b, c, worker);
    await join(a, c);
    worker.close();
    for (const bus of [a, b, c]) await knows(bus, 2);
    expect((await failureOf(a.request(new Ask({})))).code).toBe("no-handler");
  });

  test("two links between the same buses carry an event once", async () => {
    const [page, worker] = [makeBus("page"), answering("worker")];
    const notes = heard(worker, Note);
    const links = [await join(page, worker), await join(page, worker)];
    page.publish(new Note({ n: 1 }));
    for (const to of links) await page.request(new Ask({}), { to });
    expect(numbers(notes)).toEqual([1]);
    expect(page.peers).toHaveLength(1);
  });

  test("an event crosses no link without a listener behind it", async () => {
    const [page, relay, listening, deaf] = [makeBus("page"), makeBus("relay"), makeBus("listening"), answering("deaf")];
    const notes = heard(listening, Note);
    const traffic = tap(deaf);
    await chain(listening, relay, deaf);
    await join(page, relay);
    page.publish(new Note({}));
    await page.request(new Ask({}));
    await eventually(() => expect(notes).toHaveLength(1));
    expect(traffic.map(({ name }) => name)).toEqual(["Ask", "Said"]);
  });

  test("when a relay closes, the caller is disconnected and the handler's signal fires", async () => {
    const [page, relay, worker] = [makeBus("page"), makeBus("relay"), makeBus("worker")];
    const jobs = stalling(worker);
    await chain(page, makeBus("first"), relay, makeBus("last"), worker);
    const failure = failureOf(page.request(new Slow()));
    await eventually(() => expect(jobs).toHaveLength(1));
    relay.close();
    expect((await failure).code).toBe("disconnected");
    await eventually(() => expect(jobs[0]!.signal.aborted).toBe(true));
  });

  test("distant peers join and leave once each, and peers is a frozen array", async () => {
    const [page, relay] = [makeBus("page"), makeBus("relay")];
    const changes: [Peer["name"], string][] = [];
    page.onPeer(({ name }, event) => void changes.push([name, event]));
    await join(page, relay);
    const link = await join(relay, makeBus("far"));
    await knows(page, 2);
    expect(Object.isFrozen(page.peers)).toBe(true);
    link.close();
    await eventually(() => expect(changes.join(" ")).toBe("relay,joined far,joined far,left"));
  });
});
