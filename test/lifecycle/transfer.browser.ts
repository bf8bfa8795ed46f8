import { toWorker, type Bus } from "postbus";
import { describe, expect, onTestFinished, test } from "../harness/index.js";
import { busBehind, openBus, startWorker } from "./contexts.js";
import { Canvas, Parcel, SendBack, Who } from "./messages.js";
import { REACHES } from "./reaches.js";
import { nextEvent, noted } from "./watch.js";

/** There and back, inside a nested class, an array, a Map and an object. */
async function roundTrip<T>(bus: Bus, item: T): Promise<T> {
  const parcel = new Parcel({ goods: [new Map([["key", { item }]])] });
  const { goods } = await bus.request(new SendBack({ parcel }));
  return (goods as [Map<string, { item: T }>])[0].get("key")!.item;
}

function redBitmap(): ImageBitmap {
  const canvas = new OffscreenCanvas(2, 2);
  const context = canvas.getContext("2d")!;
  context.fillStyle = "red";
  context.fillRect(0, 0, 2, 2);
  return canvas.transferToImageBitmap();
}

function firstPixel(bitmap: ImageBitmap): number[] {
  const context = new OffscreenCanvas(1, 1).getContext("2d")!;
  context.drawImage(bitmap, 0, 0);
  return [...context.getImageData(0, 0, 1, 1).data];
}

for (const [reach, connect] of Object.entries(REACHES)) {
  describe(`to ${reach} and back`, () => {
    const graphics = {
      skip: {
        ...(reach.includes("cross-site") && { firefox: "Firefox lets no graphics into another site's process" }),
        ...(reach.includes("shared") && {
          webkit: "WebKit may run a shared worker in another process, and lets no graphics into that",
        }),
      },
    };

    test("buffers and typed arrays are moved, before and after it has connected", async () => {
      const bus = connect();
      for (let round = 0; round < 2; round++) {
        const sent = { buffer: new Uint8Array([1, 2]).buffer, floats: new Float64Array([0.5]) };
        const reply = roundTrip(bus, sent);
        expect([sent.buffer.byteLength, sent.floats.length]).toEqual([0, 0]);
        const { buffer, floats } = await reply;
        expect([[...new Uint8Array(buffer)], floats]).toEqual([[1, 2], new Float64Array([0.5])]);
      }
    });

    test("a view of wasm memory arrives alone, and the memory is untouched", async () => {
      const memory = new WebAssembly.Memory({ initial: 1 });
      const heap = new Uint8Array(memory.buffer).fill(9);
      heap.set([1, 2, 3], 16);
      const back = await roundTrip(connect(), heap.subarray(16, 19));
      expect([[...back], back.buffer.byteLength]).toEqual([[1, 2, 3], 3]);
      expect([heap.length, heap[15], heap[16]]).toEqual([65_536, 9, 1]);
    });

    test("a view of the whole of wasm memory arrives, and the memory is untouched", async () => {
      const heap = new Uint8Array(new WebAssembly.Memory({ initial: 1 }).buffer).fill(9);
      const back = await roundTrip(connect(), heap);
      expect([back.length, back[65_535], heap.length]).toEqual([65_536, 9, 65_536]);
    });

    test("several fields on one buffer all arrive", async () => {
      const bytes = new Uint8Array([1, 2, 3, 4]);
      const back = await roundTrip(connect(), { bytes, again: bytes, buffer: bytes.buffer, tail: bytes.subarray(2) });
      const all = [1, 2, 3, 4];
      expect([back.bytes, back.again, new Uint8Array(back.buffer), back.tail].map((view) => [...view])).toEqual([
        all,
        all,
        all,
        [3, 4],
      ]);
    });

    test("a port still works", async () => {
      const { port1, port2 } = new MessageChannel();
      onTestFinished(() => port1.close());
      port1.postMessage("waiting");
      const back = await roundTrip(connect(), port2);
      back.start();
      expect((await nextEvent<MessageEvent>(back, "message")).data).toBe("waiting");
    });

    test("an ImageBitmap is moved", graphics, async () => {
      const bitmap = redBitmap();
      const back = await roundTrip(connect(), bitmap);
      expect([bitmap.width, firstPixel(back)]).toEqual([0, [255, 0, 0, 255]]);
    });

    test("an OffscreenCanvas is moved", graphics, async () => {
      const canvas = new OffscreenCanvas(3, 2);
      const back = await roundTrip(connect(), canvas);
      expect([canvas.width, back.width, back.height]).toEqual([0, 3, 2]);
    });

    test("a buffer that was moved already fails that request alone", async () => {
      const bus = connect();
      const buffer = new ArrayBuffer(8);
      const message = new SendBack({ parcel: new Parcel({ goods: buffer }) });
      await bus.request(message);
      await expect(bus.request(message)).rejects.toMatchObject({ code: "unserializable" });
      expect(await bus.request(new Who())).toHaveProperty("instance");
    });
  });
}

for (const reach of ["a worker", "a worker behind a relay", "a pool"] as const) {
  test(`a page's canvas that is published before ${reach} has connected is painted there`, async () => {
    const bus = REACHES[reach]();
    bus.publish(new Canvas({ canvas: document.createElement("canvas").transferControlToOffscreen() }));
    await noted(bus, "painted 255,0,0,255");
    expect(bus.errors).toEqual([]);
  });
}

test("a relay keeps no copy of a buffer, in either direction", async () => {
  const relay = openBus();
  relay.connect(toWorker(startWorker()));
  const seen: { goods: ArrayBuffer; length: number }[] = [];
  relay.observe(({ direction, envelope }) => {
    const fields = Object.values(envelope ?? {})[0] as { goods: ArrayBuffer; parcel?: { goods: ArrayBuffer } };
    const { goods } = fields.parcel ?? fields;
    if (direction === "in") seen.push({ goods, length: goods.byteLength });
  });
  const back = await busBehind(relay).request(new SendBack({ parcel: new Parcel({ goods: new ArrayBuffer(1024) }) }));
  expect(back.goods).toHaveProperty("byteLength", 1024);
  expect(seen.map(({ goods, length }) => [length, goods.byteLength])).toEqual([
    [1024, 0],
    [1024, 0],
  ]);
  expect(relay.errors).toEqual([]);
});
