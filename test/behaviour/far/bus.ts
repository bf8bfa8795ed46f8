import { type Bus, createBus, toPort, type Transport } from "postbus";
import * as m from "../messages.js";
import { handleRequests, handleStreams, handleTransfers } from "./handlers.js";
import { Journal } from "./journal.js";
import { listed } from "./lists.js";

export interface Traits {
  guarded: boolean;
  text: boolean;
}

export type FarBus = ReturnType<typeof startFarBus>;

/** The program at the far end of every transport. */
export function startFarBus(transport: Transport, { guarded, text }: Traits) {
  const journal = new Journal();
  const errors: string[] = [];
  const onError = (error: unknown) => void errors.push(`${String(error)} (${String(Object(error).cause)})`);
  const bus = createBus({ name: "far", onError });
  let beyond: Bus | undefined;

  // It connects first, because what is added in the same tick must count.
  const allow = { incoming: listed(text), outgoing: listed(text) };
  const link = bus.connect(transport, guarded ? { allow, name: "near" } : {});

  handleRequests(bus, journal);
  handleStreams(bus, journal);
  handleTransfers(bus);
  bus.handle(m.Announce, ({ count }) => {
    for (let n = 0; n < count; n++) bus.publish(new m.Tock({ n, at: new Date(n) }));
  });
  bus.handle(m.Extend, async ({ present }) => {
    beyond?.close();
    if (!present) return;
    beyond = createBus({ name: "beyond", onError });
    beyond.handle(m.Area, ({ square }) => new m.Num({ value: square.size ** 2 }));
    beyond.on(m.Tick, ({ n }) => journal.add(`beyond heard ${n}`));
    const { port1, port2 } = new MessageChannel();
    await Promise.all([beyond.connect(toPort(port1)).ready, bus.connect(toPort(port2)).ready]);
  });

  bus.on(m.Tick, ({ n }) => journal.add(`tick ${n}`));
  bus.on(m.Theme, ({ colour }) => journal.add(`theme ${colour}`));
  bus.on(m.Private, () => journal.add("private event"));
  bus.on(m.Release, () => journal.release());
  bus.on(m.HangUp, () => link.close());

  bus.publish(new m.Status({ text: "booting" }));
  bus.publish(new m.Status({ text: "ready" }));
  bus.publish(new m.Started());

  return {
    state: () => ({ running: journal.running, journal: journal.lines, errors }),
    close() {
      beyond?.close();
      bus.close();
    },
  };
}
