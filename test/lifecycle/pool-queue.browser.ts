import { toPool, type Bus, type PoolOptions } from "postbus";
import { eventually, expect, test } from "../harness/index.js";
import { busBehind, openBus, startWorker } from "./contexts.js";
import { Count, Hang, Hold, Identity, Parcel, Ping, Release, SendBack, Who } from "./messages.js";
import { noted, notesOf, running } from "./watch.js";

async function openPool(options: PoolOptions & { size: number }): Promise<Bus> {
  const bus = openBus();
  bus.connect(toPool(() => startWorker(), options));
  await eventually(() => expect(bus.peers).toHaveLength(options.size));
  return bus;
}

const hold = (bus: Bus, key: string, signal?: AbortSignal) => running<Identity>(bus, new Hold({ key }), { signal });
const release = (bus: Bus, key: string): void => bus.publish(new Release({ key }));
const jobNotes = async (bus: Bus): Promise<string[]> =>
  (await notesOf(bus)).filter((note) => !note.startsWith("joined"));

test("requests made before any worker has started are all answered, by the pool's workers", async () => {
  const bus = openBus();
  bus.connect(toPool(() => startWorker(), { size: 2 }));
  const replies = await Promise.all(Array.from({ length: 200 }, () => bus.request(new Who())));
  expect(replies.filter(({ name }) => name === "worker")).toHaveLength(200);
});

test("a worker gets one request at a time, in order, and events go ahead of the queue", async () => {
  const bus = await openPool({ size: 1 });
  await hold(bus, "a");
  const second = hold(bus, "b");
  const third = bus.request(new Who());
  bus.publish(new Ping({ text: "urgent" }));
  release(bus, "a");
  await second;
  release(bus, "b");
  await third;
  expect(await jobNotes(bus)).toEqual(["hold a", "ping urgent", "released a", "hold b", "released b", "who"]);
});

test("concurrency is how many requests a worker has at once", async () => {
  const bus = await openPool({ size: 1, concurrency: 2 });
  await Promise.all([hold(bus, "a"), hold(bus, "b")]);
  const third = bus.request(new Who());
  release(bus, "b");
  await third;
  expect(await jobNotes(bus)).toEqual(["hold a", "hold b", "released b", "who"]);
});

test("jobs are spread over the workers before any gets a second", async () => {
  const bus = await openPool({ size: 2, concurrency: 2 });
  const jobs = await Promise.all([hold(bus, "a"), hold(bus, "b")]);
  for (const key of ["a", "b"]) release(bus, key);
  const [a, b] = await Promise.all(jobs.map(({ reply }) => reply));
  expect(a!.instance).not.toBe(b!.instance);
});

test("short jobs never wait behind a long one while a worker idles", async () => {
  const bus = await openPool({ size: 2 });
  const long = await hold(bus, "long");
  const short = await Promise.all(Array.from({ length: 20 }, () => bus.request(new Who())));
  release(bus, "long");
  expect(short.map(({ instance }) => instance)).not.toContain((await long.reply).instance);
});

test("a worker is busy until an aborted job's handler really ends", async () => {
  const bus = await openPool({ size: 1 });
  const caller = new AbortController();
  const { reply } = await hold(bus, "stubborn", caller.signal);
  caller.abort("enough");
  await expect(reply).rejects.toBe("enough");
  const next = bus.request(new Who());
  await expect(bus.request(new Who(), { timeout: 100 })).rejects.toMatchObject({ code: "timeout" });
  release(bus, "stubborn");
  await next;
  expect(await jobNotes(bus)).toEqual(["hold stubborn", "released stubborn", "who"]);
});

test("a request that times out or is aborted in the queue never runs", async () => {
  const bus = await openPool({ size: 1 });
  await hold(bus, "a");
  const caller = new AbortController();
  const aborted = bus.request(new Who(), { signal: caller.signal });
  caller.abort("enough");
  await expect(aborted).rejects.toBe("enough");
  await expect(bus.request(new Who(), { timeout: 20 })).rejects.toMatchObject({
    code: "timeout",
    message: expect.stringContaining("queue"),
  });
  release(bus, "a");
  expect(await jobNotes(bus)).toEqual(["hold a", "released a"]);
});

test("relayed requests wait in the owner's queue, with its own", async () => {
  const bus = await openPool({ size: 1 });
  const caller = busBehind(bus);
  await hold(bus, "own");
  const arrived = new Promise((resolve) => bus.observe(({ name }) => name === "Who" && resolve(name)));
  const relayed = caller.request(new Who());
  await arrived;
  release(bus, "own");
  await relayed;
  expect(await jobNotes(bus)).toEqual(["hold own", "released own", "who"]);
});

test("relayed short jobs never wait behind a long one either", async () => {
  const caller = busBehind(await openPool({ size: 2 }));
  const long = await hold(caller, "long");
  const short = await Promise.all(Array.from({ length: 20 }, () => caller.request(new Who())));
  release(caller, "long");
  expect(short.map(({ instance }) => instance)).not.toContain((await long.reply).instance);
});

test("a relayed caller that goes away frees its worker and its places in the queue", async () => {
  const bus = await openPool({ size: 1 });
  const caller = busBehind(bus);
  await running(caller, new Hang());
  caller.request(new Who()).catch(() => {});
  caller.close();
  expect((await jobNotes(bus)).filter((note) => !note.startsWith("left"))).toEqual(["aborted"]);
});

test("a request for one worker waits for it, and lets the others pass", async () => {
  const bus = await openPool({ size: 2 });
  const [to] = bus.peers;
  const held = await running<Identity>(bus, new Hold({ key: "a" }), { to });
  const addressed = bus.request(new Who(), { to });
  const passing = await bus.request(new Who());
  release(bus, "a");
  expect((await addressed).instance).toBe((await held.reply).instance);
  expect((await addressed).instance).not.toBe(passing.instance);
});

test("an event reaches every worker once, those still starting too", async () => {
  const bus = openBus();
  bus.connect(toPool(() => startWorker(), { size: 3 }));
  bus.publish(new Ping({ text: "all" }));
  await eventually(() => expect(bus.peers).toHaveLength(3));
  for (const peer of bus.peers) expect(await notesOf(bus, peer, "ping")).toEqual(["ping all"]);
});

test("a stream keeps its worker until its reader leaves", async () => {
  const bus = await openPool({ size: 1 });
  let next: Promise<Identity> | undefined;
  for await (const { count } of bus.stream(new Count())) {
    next ??= bus.request(new Who());
    if (count === 3000) break;
  }
  await next;
  await noted(bus, "who");
  expect(await jobNotes(bus)).toEqual(["stream ended", "who"]);
});

test("a queued request has taken its buffer at the call", async () => {
  const bus = await openPool({ size: 1 });
  await hold(bus, "a");
  const bytes = new Uint8Array([1, 2, 3]);
  const reply = bus.request(new SendBack({ parcel: new Parcel({ goods: bytes }) }));
  expect(bytes.byteLength).toBe(0);
  release(bus, "a");
  expect((await reply).goods).toEqual(new Uint8Array([1, 2, 3]));
});
