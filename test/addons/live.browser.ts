import { expose, finalizer, proxy, releaseProxy, transfer, wrap } from "comlink";
import type { Bus } from "postbus";
import { describe, eventually, expect, fn, onTestFinished, spyOn, test } from "../harness/index.js";
import type { Api } from "./fixtures/comlink-worker.js";
import { Borrow, Counter, CountUp, SumOver, Total } from "./fixtures/live-messages.js";
import { addWidget, addWorker, openBus } from "./stage.js";

const peer = new URL("./fixtures/live-peer.ts", import.meta.url);

const hops: Record<string, (bus: Bus) => unknown> = {
  "a worker": (bus) => addWorker(bus, peer),
  "a cross-site iframe": (bus) => addWidget(bus, peer, { outgoing: [SumOver, CountUp, Borrow] }),
};

for (const [hop, connect] of Object.entries(hops)) {
  describe(`with ${hop}`, () => {
    function page(): Bus {
      const bus = openBus("page");
      connect(bus);
      return bus;
    }

    test("a callback runs where it was made, and its results go back", async () => {
      const map = fn((value: number) => value * 10);
      expect((await page().request(new SumOver({ map }))).total).toBe(60);
      expect(map.mock.calls).toEqual([[1], [2], [3]]);
    });

    test("a method runs on the sender's own object", async () => {
      const counter = new Counter();
      expect((await page().request(new CountUp({ counter }))).total).toBe(5);
      expect(counter.count).toBe(5);
    });

    test("the receiver's release reaches the owner, whose finalizer runs", async () => {
      const finalize = fn();
      await page().request(new SumOver({ map: Object.assign((value: number) => value, { [finalizer]: finalize }) }));
      await eventually(() => expect(finalize).toHaveBeenCalledTimes(1));
    });

    test("arguments and results that are marked with proxy() are live too", async () => {
      const { tools } = await page().request(new Borrow());
      expect(await tools.visit(proxy((value: number) => value + 1))).toBe(8);
      const counter = await tools.newCounter();
      await counter.add(4);
      expect(await counter.add(4)).toBe(8);
    });

    test("an argument that is marked with Comlink's transfer() is moved", async () => {
      const { tools } = await page().request(new Borrow());
      const bytes = new Uint8Array([1, 2, 3]);
      const reversed = tools.reverse(transfer(bytes, [bytes.buffer]));
      expect(bytes.byteLength).toBe(0);
      expect([...(await reversed)]).toEqual([3, 2, 1]);
    });

    test("a call rejects with the name and message of what was thrown, and without the owner's stack", async () => {
      const { tools } = await page().request(new Borrow());
      const error = (await tools.fail().catch((thrown: unknown) => thrown)) as Error;
      expect(error).toMatchObject({ name: "RangeError", message: "out of range" });
      expect(error.stack).not.toContain("live-peer");
    });

    test("an argument or a result that cannot be cloned fails that call alone", async () => {
      const { tools } = await page().request(new Borrow());
      await expect(tools.giveFunction()).rejects.toMatchObject({ name: "DataCloneError" });
      await expect(tools.reverse(Symbol() as never)).rejects.toMatchObject({ name: "DataCloneError" });
      expect([...(await tools.reverse(new Uint8Array([1, 2])))]).toEqual([2, 1]);
    });

    test("a call under way at the release gets its answer, the port then closes, and a later call rejects", async () => {
      const { tools } = await page().request(new Borrow());
      const close = spyOn(MessagePort.prototype, "close");
      const post = spyOn(MessagePort.prototype, "postMessage");
      onTestFinished(() => [close, post].forEach((spy) => spy.mockRestore()));
      const reversed = tools.reverse(new Uint8Array([1, 2]));
      const [port] = post.mock.contexts;
      tools[releaseProxy]();
      expect([...(await reversed)]).toEqual([2, 1]);
      expect(close.mock.contexts.includes(port)).toBe(true);
      await expect(tools.fail()).rejects.toMatchObject({ code: "closed" });
    });
  });
}

test("a widget's callback is called by a worker, through a page that only relays", async () => {
  const bus = openBus("page");
  const total = new Promise<Total>((resolve) => bus.on(Total, resolve));
  addWorker(bus, peer);
  addWidget(bus, new URL("./fixtures/live-caller.ts", import.meta.url), { incoming: [SumOver, Total] });
  expect((await total).total).toBe(600);
});

const endings: Record<string, (iframe: HTMLIFrameElement) => unknown> = {
  removed: (iframe) => iframe.remove(),
  reloaded: (iframe) => iframe.setAttribute("src", iframe.src),
};

for (const [ending, end] of Object.entries(endings)) {
  test(`calls reject when the owner's iframe is ${ending}`, async () => {
    const bus = openBus("page");
    const { iframe } = addWidget(bus, peer, { outgoing: [Borrow] });
    const { tools } = await bus.request(new Borrow());
    const pending = tools.never();
    await tools.reverse(new Uint8Array(1));
    end(iframe);
    await expect(pending).rejects.toMatchObject({ code: "disconnected" });
    await expect(tools.never()).rejects.toMatchObject({ code: "disconnected" });
  });
}

test("Comlink calls in both directions share a worker with a bus, and neither disturbs the other", async () => {
  const onError = fn();
  const bus = openBus("page", { onError });
  const worker = addWorker(bus, new URL("./fixtures/comlink-worker.ts", import.meta.url));
  const api = wrap<Api>(worker);
  expose({ title: () => "page" }, worker);

  const sum = (): Promise<number> => bus.request(new SumOver({ map: (value) => value })).then(({ total }) => total);
  expect(await Promise.all([api.double(4), sum(), api.shoutTitle(), sum()])).toEqual([8, 6, "PAGE", 6]);
  expect(onError).not.toHaveBeenCalled();
  bus.close();
  expect(await api.double(5)).toBe(10);
});
