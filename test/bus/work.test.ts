// Work is counted here, never timed. bench/growth.js has the timings.
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Net } from "../properties/net.js";
import { wire } from "../properties/raw.js";
import type { Raw } from "../trust/mock.js";
import { Ask, Box, Note, Said } from "./messages.js";

function network(): Net {
  const net = new Net();
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "Date"] });
  onTestFinished(async () => {
    await net.close();
    vi.useRealTimers();
  });
  return net;
}

async function pageAndWorker(options = {}) {
  const net = network();
  const [page, worker] = [net.bus("page"), net.bus("worker")];
  for (const type of [Note, Box]) worker.on(type, () => {});
  const [end, farEnd] = wire(net, page, worker, options).ends;
  await net.settle();
  end.posted.length = 0;
  return { net, page, worker, end, farEnd, kinds: () => end.posted.map((data) => (data as Raw).kind) };
}

describe("batching", () => {
  test("a handful of messages leave before the sender yields", async () => {
    const { page, kinds } = await pageAndWorker();
    for (let n = 0; n < 8; n++) page.publish(new Note({ n }));
    expect(kinds()).toEqual(Array(8).fill("event"));
  });

  test("a flood takes few posts", async () => {
    const { net, page, end } = await pageAndWorker();
    for (let n = 0; n < 5000; n++) page.publish(new Note({ n }));
    await net.turn();
    expect(end.packets).toHaveLength(5000);
    expect(end.posted.length).toBeLessThan(40);
  });

  test("a message that is not small and plain flushes the batch, and leaves at once", async () => {
    const { page, end } = await pageAndWorker();
    for (let n = 0; n < 20; n++) page.publish(new Note({ n }));
    page.publish(new Box({ value: "x".repeat(10_000) }));
    expect(end.packets.map(({ envelope }) => Object.keys(envelope)[0])).toEqual([...Array(20).fill("Note"), "Box"]);
  });

  test("progress leaves at once, even in a flood", async () => {
    const { net, page, worker, farEnd } = await pageAndWorker();
    const posted: number[] = [];
    worker.handle(Ask, (_, { progress }) => {
      for (let step = 0; step < 20; step++) progress(step / 20);
      posted.push(farEnd.packets.filter(({ kind }) => kind === "progress").length);
      return new Said({ by: "worker" });
    });
    void page.request(new Ask({}), { onProgress() {} });
    await net.settle();
    expect(posted).toEqual([20]);
  });

  test("a guarded link is batched but never packed", async () => {
    const { net, page, kinds } = await pageAndWorker({ allow: "all" });
    for (let n = 0; n < 500; n++) page.publish(new Note({ n }));
    page.publish(new Box({ value: "x".repeat(10_000) }));
    await net.turn();
    expect(new Set(kinds())).toEqual(new Set(["event", "batch"]));
  });
});

describe("growth", () => {
  async function charactersToServe(peers: number): Promise<number> {
    const net = network();
    const [host, worker] = [net.bus("host"), net.bus("worker")];
    host.handle(Ask, () => new Said({ by: "host" }));
    wire(net, host, worker);
    for (let n = 0; n < peers; n++) {
      const peer = net.bus("peer");
      peer.on(Note, () => {});
      wire(net, host, peer, { allow: { incoming: [Ask], outgoing: [Note] } }, { allow: "all" });
      const reply = peer.request(new Ask({}));
      await net.settle();
      await reply;
    }
    return JSON.stringify(net.ends.map(({ posted }) => posted)).length;
  }

  test("ten times the guarded peers cost ten times the traffic", async () => {
    const [few, many] = [await charactersToServe(20), await charactersToServe(200)];
    expect(many / few).toBeLessThan(11);
  });

  test("a full mesh of seven agrees on its routes in a few hundred packets", async () => {
    const net = network();
    const buses = Array.from({ length: 7 }, (_, n) => net.bus(`${n}`));
    for (const [at, bus] of buses.entries()) for (const other of buses.slice(0, at)) wire(net, bus, other);
    await net.settle();
    expect(buses.map(({ peers }) => peers.length)).toEqual(Array(7).fill(6));
    expect(net.ends.flatMap(({ posted }) => posted).length).toBeLessThan(400);
  });
});
