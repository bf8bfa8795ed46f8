import { collect, overEveryTransport } from "./rig/index.js";
import { expect, test } from "../harness/index.js";
import * as m from "./messages.js";

const reverse = (...parts: Uint8Array<ArrayBuffer>[]) =>
  new m.Reverse({ bytes: new m.Bytes({ parts: parts.map((data) => ({ data })) }) });

const contents = ({ parts }: m.Bytes) => parts.map(({ data }) => [...data]);

overEveryTransport((over) => {
  if (over.text || over.viaLeader) {
    test("a transfer field arrives as a copy, since this channel can move nothing", async () => {
      const { bus } = await over.connect();
      expect(contents(await bus.request(reverse(new Uint8Array([1, 2, 3]))))).toEqual([[3, 2, 1]]);
    });
    return;
  }

  test("nested buffers are moved there, and moved back in the reply", async () => {
    const { bus } = await over.connect();
    const parts = [new Uint8Array([1, 2, 3]), new Uint8Array([4, 5])];
    const reply = bus.request(reverse(...parts));
    expect(parts.map((data) => data.byteLength)).toEqual([0, 0]);
    expect(contents(await reply)).toEqual([
      [3, 2, 1],
      [5, 4],
    ]);
    expect((await bus.request(new m.StillOwned())).value).toBe(0);
  });

  test("so are those of a message that is large enough for a tape", async () => {
    const { bus } = await over.connect({ observed: false });
    const parts = Array.from({ length: 200 }, (_, at) => new Uint8Array([at, 0]));
    const reply = bus.request(reverse(...parts));
    expect(parts.filter((data) => data.byteLength > 0)).toEqual([]);
    expect(contents(await reply)).toEqual(parts.map((_, at) => [0, at]));
    expect((await bus.request(new m.StillOwned())).value).toBe(0);
  });

  test("of a view on part of a buffer, only its own bytes leave, as a copy", async () => {
    const { bus } = await over.connect();
    const whole = new Uint8Array([1, 2, 3, 4, 5]);
    const reply = await bus.request(reverse(whole.subarray(1, 3)));
    expect(contents(reply)).toEqual([[3, 2]]);
    expect(reply.parts[0]?.data.buffer.byteLength).toBe(2);
    expect([...whole]).toEqual([1, 2, 3, 4, 5]);
  });

  test("two fields on one buffer both arrive", async () => {
    const { bus } = await over.connect();
    const whole = new Uint8Array([7, 8, 8, 7]);
    expect(contents(await bus.request(reverse(whole, new Uint8Array(whole.buffer), whole.subarray(0, 2))))).toEqual([
      [7, 8, 8, 7],
      [7, 8, 8, 7],
      [8, 7],
    ]);
  });

  test("a stream's items are moved", async () => {
    const { bus } = await over.connect();
    const items = await collect(bus.stream(new m.Chunks({ count: 20 })));
    expect(items.map(contents).at(-1)).toEqual([[19, 19, 19, 19]]);
    expect((await bus.request(new m.StillOwned())).value).toBe(0);
  });

  test("a port works on the far side, and again when it has come back", async () => {
    const { bus } = await over.connect();
    const { port1, port2 } = new MessageChannel();
    const next = () => new Promise((resolve) => (port1.onmessage = ({ data }) => resolve(data)));
    const { port } = await bus.request(new m.Ring({ port: port2 }));
    expect(await next()).toBe("rung from afar");
    port.postMessage("rung from here");
    expect(await next()).toBe("rung from here");
    port1.close();
    port.close();
  });
});
