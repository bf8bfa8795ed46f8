import { toOwner, toWorker } from "postbus";
import { allowUncaught, describe, eventually, expect, nextTask, test } from "../harness/index.js";
import { MODULE, openBus, serverAddress, SHARED, startKind, startWorker, WORKER_KINDS, workerUrl } from "./contexts.js";
import { Block, Do, Ping, Quit, ReadJournal, Spin, Theme, Who } from "./messages.js";
import { failureOf, nextPeerEvent, noted, notesOf, peerEventsAt, pingsAt, running, withinASecond } from "./watch.js";

for (const kind of WORKER_KINDS) {
  describe(kind.label, () => {
    test("gets what was sent before it started, in order, and is heard from its first tick", async () => {
      const bus = openBus();
      const pings = pingsAt(bus);
      bus.connect(toWorker(startKind(kind, workerUrl({ greet: "" }, kind.type))));
      bus.publish(new Theme({ text: "dark" }));
      bus.publish(new Ping({ text: "early" }));
      expect(await notesOf(bus)).toEqual(expect.arrayContaining(["theme dark", "ping early"]));
      await eventually(() => expect(pings).toEqual(["early", "hello"]));
    });

    test("keeps its link and its requests after a stray error", async () => {
      allowUncaught(/A stray error/);
      const bus = openBus();
      const link = bus.connect(toWorker(startKind(kind)));
      const caller = new AbortController();
      const { reply } = await running(bus, undefined, { signal: caller.signal });
      await bus.request(new Do({ action: "crash" }));
      await noted(bus, "crashed");
      expect(link.state).toBe("open");
      caller.abort("still pending");
      await expect(reply).rejects.toBe("still pending");
    });

    test("that closes itself in a handler still sends that reply, and fails only the other requests", async () => {
      const bus = openBus();
      const pings = pingsAt(bus);
      const link = bus.connect(toWorker(startKind(kind)));
      const other = failureOf((await running(bus)).reply);
      expect(await bus.request(new Quit({ awaits: kind.type === "module" ? 0 : 50 }))).toMatchObject({
        name: "worker",
      });
      expect(await withinASecond(other)).toMatchObject({ code: "disconnected" });
      expect([link.state, pings]).toEqual(["closed", ["last words"]]);
    });

    test("sees its handler's signal fire when the link is closed, and the request rejects with closed", async () => {
      const bus = openBus();
      const worker = startKind(kind);
      const link = bus.connect(toWorker(worker));
      const { reply } = await running(bus);
      link.close();
      await expect(reply).rejects.toMatchObject({ code: "closed" });
      bus.connect(toWorker(worker));
      expect(await notesOf(bus)).toContain("aborted");
    });

    test("serves the last of several components that mount in one tick", async () => {
      const worker = startKind(kind);
      for (let mount = 0; mount < 3; mount++) {
        const unmounted = openBus();
        unmounted.connect(toWorker(worker));
        unmounted.close();
      }
      const bus = openBus();
      bus.connect(toWorker(worker));
      expect(await bus.request(new Who())).toMatchObject({ name: "worker" });
    });

    test("serves a component that mounts again and again, at any point of the handshake", async () => {
      const worker = startKind(kind);
      const instances = new Set<string>();
      for (let tasks = 0; tasks < 6; tasks++) {
        const bus = openBus();
        const early = bus.connect(toWorker(worker));
        for (let task = 0; task < tasks; task++) await nextTask();
        early.close();
        bus.connect(toWorker(worker));
        instances.add((await bus.request(new Who())).instance);
        bus.close();
        expect(bus.errors).toEqual([]);
      }
      expect(instances.size).toBe(1);
    });

    for (const action of ["remount", "remount at once"] as const) {
      test(`is reached again after its own ${action}, though the page connected once`, async () => {
        const bus = openBus();
        const link = bus.connect(toWorker(startKind(kind)));
        const { reply } = await running(bus);
        await bus.request(new Do({ action }));
        await expect(reply).rejects.toMatchObject({ code: "disconnected" });
        await eventually(() => expect(link.state).toBe("open"));
        expect(await bus.request(new Who())).toMatchObject({ name: "worker" });
      });
    }

    test("may stand at a breakpoint for longer than connectTimeout and routeTimeout", async () => {
      const bus = openBus({ connectTimeout: 50, routeTimeout: 50 });
      const joined = nextPeerEvent(bus, "joined");
      bus.connect(toWorker(startKind(kind)));
      await joined;
      const events = peerEventsAt(bus);
      const url = `http://${await serverAddress()}/?delay=400`;
      expect(await bus.request(new Block({ url }))).toMatchObject({ name: "worker" });
      expect(events).toEqual([]);
    });
  });
}

for (const kind of [MODULE, SHARED]) {
  test(`${kind.label} that awaits at its top level loses nothing`, async () => {
    const bus = openBus();
    bus.connect(toWorker(startKind(kind, workerUrl({}, "module", "./far/awaiting-worker.ts"))));
    bus.publish(new Ping({ text: "1" }));
    const reply = bus.request(new Who());
    bus.publish(new Ping({ text: "2" }));
    await reply;
    expect((await notesOf(bus)).filter((note) => note !== "joined page")).toEqual(["ping 1", "who", "ping 2"]);
  });
}

test("a worker that is terminated before it connects fails with connect-failed", async () => {
  const bus = openBus();
  const worker = startWorker();
  const link = bus.connect(toWorker(worker));
  const reply = bus.request(new Who());
  worker.terminate();
  await expect(withinASecond(reply)).rejects.toMatchObject({ code: "connect-failed" });
  expect(link.state).toBe("closed");
});

test("a worker that throws as it starts fails the request that waited, and may still connect", async () => {
  allowUncaught(/An early error/);
  const bus = openBus();
  const worker = startWorker(workerUrl({ throwFirst: "" }));
  bus.connect(toWorker(worker));
  const message = expect.stringContaining("An early error");
  await expect(bus.request(new Who())).rejects.toMatchObject({ code: "connect-failed", message });
  worker.postMessage("connect");
  await nextPeerEvent(bus, "joined");
  expect(await bus.request(new Who())).toMatchObject({ name: "worker" });
});

test("closing a link leaves the worker's own methods and messages as they were", async () => {
  const bus = openBus();
  const worker = startWorker();
  const link = bus.connect(toWorker(worker));
  for (const other of [null, "text", { postbus: "other" }, { kind: "bye" }]) worker.postMessage(other);
  await bus.request(new Who());
  expect(await notesOf(bus, undefined, "error")).toEqual([]);
  link.close();
  expect(worker.terminate).toBe(Worker.prototype.terminate);
});

test("toOwner() in a page names the transport to use", () => {
  expect(() => toOwner()).toThrow(/toHost\(\)/);
});

describe("a sender that blocks", () => {
  test("has its progress and a handful of events delivered, in a worker", async () => {
    const bus = openBus();
    const pings = pingsAt(bus);
    bus.connect(toWorker(startWorker()));
    await running(bus, new Spin({ pings: 5 }));
    expect(pings).toEqual(["0", "1", "2", "3", "4"]);
  });

  test("has a handful of events delivered, in the page", async () => {
    const bus = openBus();
    await bus.connect(toWorker(startWorker())).ready;
    // A busy machine may need a longer block to show it; an event that is held back is late however long it is.
    let lead = 0;
    for (let block = 100; lead <= 0 && block < 10_000; block *= 3) {
      for (let count = 0; count < 5; count++) bus.publish(new Ping({ text: String(count) }));
      const end = Date.now() + block;
      while (Date.now() < end);
      lead = end - (await bus.request(new ReadJournal())).times.at(-1)!;
    }
    expect(lead).toBeGreaterThan(0);
  });
});
