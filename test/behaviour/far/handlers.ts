import { type Bus, BusError } from "postbus";
import * as m from "../messages.js";
import type { Journal } from "./journal.js";

export function handleRequests(bus: Bus, journal: Journal): void {
  bus.handle(m.Add);
  bus.handle(m.Greet, ({ name, greeting }) => new m.Line({ text: `${greeting}, ${name}` }));
  bus.handle(m.Mirror, ({ sample }) => sample);
  bus.handle(m.Classify, (message) => new m.Lines({ lines: classesIn(message) }));
  bus.handle(m.Draw, ({ round }) => (round ? new m.Circle({ size: 1 }) : new m.Square({ size: 1 })));
  bus.handle(m.Anything, ({ value }) => journal.add(JSON.stringify(value)));
  bus.handle(m.Crash, ({ how }) => crash(how));
  bus.handle(m.Withdraw, ({ amount }) => {
    throw overdrawn(amount);
  });
  bus.handle(m.WhoAsks, (_, { sender }) => new m.Identity({ name: sender.name, origin: sender.origin }));
  bus.handle(m.ReadJournal, () => new m.Lines({ lines: journal.lines }));
  bus.handle(m.Note, ({ text }) => journal.add(text));
  bus.handle(m.Private, () => journal.add("private request"));

  bus.handle(m.Hold, async (_, { signal, progress }) => {
    using _running = journal.enter("Hold");
    progress(0);
    await journal.released(signal);
    journal.add(signal.aborted ? "hold aborted" : "hold released");
    return new m.Line({ text: "released" });
  });
  bus.handle(m.Steps, ({ count }, { progress }) => {
    for (let step = 1; step < count; step++) progress(step / count, `step ${step}`);
    progress(1);
    return new m.Num({ value: count });
  });

  bus.handle(m.AskBack, async ({ value }) => {
    const doubled = bus.request(new m.Double({ value }));
    return new m.Line({ text: await doubled.then(String, (error: BusError) => `${error.code}: ${error.message}`) });
  });
  bus.handle(m.ReadBack, async ({ from }) => {
    const lines = [];
    for await (const item of bus.stream(new m.Countdown({ from }))) lines.push(String(item));
    return new m.Lines({ lines });
  });
}

export function handleStreams(bus: Bus, journal: Journal): void {
  let produced = 0;
  bus.handle(m.Count, function* ({ to, after }) {
    using _running = journal.enter("Count");
    for (let value = 1; value <= to; value++) yield new m.Num({ value });
    if (after === "fail") throw overdrawn(1n);
    if (after === "crash") throw new Error("the generator broke");
  });
  bus.handle(m.Endless, async function* () {
    using _running = journal.enter("Endless");
    try {
      for (;;) yield new m.Num({ value: ++produced });
    } finally {
      journal.add("endless ended");
    }
  });
  bus.handle(m.HowMany, () => new m.Num({ value: produced }));
  bus.handle(m.Drip, async function* (_, { signal }) {
    using _running = journal.enter("Drip");
    for (let value = 0; !signal.aborted; value++) {
      const released = journal.released(signal);
      yield new m.Num({ value });
      await released;
    }
  });
}

export function handleTransfers(bus: Bus): void {
  const sent: Uint8Array[] = [];
  bus.handle(m.Reverse, ({ bytes }) => {
    sent.push(...bytes.parts.map(({ data }) => data.reverse()));
    return bytes;
  });
  bus.handle(m.Chunks, function* ({ count }) {
    for (let index = 0; index < count; index++) {
      const data = new Uint8Array(4).fill(index);
      sent.push(data);
      yield new m.Bytes({ parts: [{ data }] });
    }
  });
  bus.handle(m.StillOwned, () => new m.Num({ value: sent.reduce((sum, data) => sum + data.byteLength, 0) }));
  bus.handle(m.Ring, ({ port }) => {
    port.postMessage("rung from afar");
    return new m.Handset({ port });
  });
}

function classesIn(message: m.Classify): string[] {
  const { sample } = message;
  const checks = {
    Classify: message instanceof m.Classify,
    Sample: sample instanceof m.Sample,
    Date: sample.taken instanceof Date,
    bigint: typeof sample.serial === "bigint",
    Set: sample.tags instanceof Set,
    Circle: sample.circles.get("unit") instanceof m.Circle,
    Square: sample.shapes[1] instanceof m.Square,
    Uint8Array: sample.bytes instanceof Uint8Array,
    Complex: sample.wave instanceof m.Complex,
  };
  return Object.entries(checks).flatMap(([name, holds]) => (holds ? [name] : []));
}

function overdrawn(short: bigint): m.Overdrawn {
  return new m.Overdrawn({ message: "Not enough money", short, since: new Date(1000) });
}

function crash(how: m.Crash["how"]): m.Num | Promise<m.Num> {
  const error = Object.assign(new RangeError("the secret broke", { cause: new Error("deeper") }), { row: 7 });
  if (how === "reject") return Promise.reject(error);
  if (how === "wrong-reply") return new m.Line({ text: "not a number" }) as unknown as m.Num;
  const thrown: Record<typeof how, unknown> = {
    throw: error,
    text: "the secret broke",
    "bus-error": new BusError("timeout", "the secret broke"),
    undeclared: overdrawn(1n),
  };
  throw thrown[how];
}
