import { overEveryTransport, range } from "../behaviour/rig/index.js";
import * as m from "../behaviour/messages.js";
import { expect, test } from "../harness/index.js";

const sample = (count: number) =>
  new m.Sample({
    taken: new Date(count),
    serial: 3n ** 200n,
    tags: new Set(range(count).map((n) => `tag ${n} é😀`)),
    circles: new Map(range(count).map((n) => [`circle ${n}`, new m.Circle({ size: n / 3 })])),
    squares: Object.fromEntries(range(count).map((n) => [`square ${n}`, new m.Square({ size: -n - 1 })])),
    shapes: range(count).map((n) => new (n % 3 ? m.Circle : m.Square)({ size: n * 1e9 + 0.1 })),
    bytes: Uint8Array.from(range(count)),
    wave: new m.Complex(1 / 3, -2),
    label: "long text ".repeat(count),
  });

overEveryTransport((over) => {
  test("a large nested message comes back as it left", async () => {
    const { bus } = await over.connect({ observed: false });
    const reply = await bus.request(new m.Mirror({ sample: sample(500) }));
    expect(JSON.stringify(reply)).toBe(JSON.stringify(sample(500)));
  });

  test("each nested message of a flood, small or large, comes back as it left", async () => {
    const { bus } = await over.connect({ observed: false });
    const samples = range(300).map((n) => sample(n % 100 === 50 ? 200 : n % 3));
    const replies = await Promise.all(samples.map((each) => bus.request(new m.Mirror({ sample: each }))));
    expect(JSON.stringify(replies)).toBe(JSON.stringify(samples));
  });
});
