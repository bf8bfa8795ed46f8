// The program of a scope that lacks most globals. It imports nothing that needs them.
import { createBus, Message, toPort, type Bus, type BusError, type PortLike } from "postbus";
import * as z from "zod/mini";

export class Level extends Message("Level", { value: z.number() }) {}
export class Double extends Message("Double", { value: z.number() }, { reply: Level }) {}
export class Levels extends Message("Levels", { count: z.number() }, { stream: Level }) {}
/** Ends when its signal fires, and publishes a level of -1. */
export class Listen extends Message("Listen") {}
export class Gain extends Message("Gain", {}, { reply: Level }) {}
export class Report extends Message("Report", { results: z.array(z.string()) }) {}
/** Has the scope make calls of its own, and say how each ended. */
export class TryCalls extends Message("TryCalls", {}, { reply: Report }) {}
export class Samples extends Message("Samples", {
  bytes: z.instanceof(Uint8Array),
  at: z.date(),
  tags: z.map(z.string(), z.set(z.number())),
  extra: z.unknown(),
}) {}
/** Goes through the scope's own bus once more, so that it has to be copied there. */
export class Loop extends Message("Loop", { samples: Samples.schema() }, { reply: Samples }) {}
class Back extends Message("Back", { samples: Samples.schema() }, { reply: Samples }) {}
class Unheard extends Message("Unheard") {}
class Local extends Message("Local", {}, { stream: Level }) {}

const classes = [Level, Double, Levels, Listen, Gain, TryCalls, Loop];
export const allow = { incoming: classes, outgoing: classes };

export function runBareScope(port: MessagePort | PortLike, json: boolean): Bus {
  const bus = createBus({ name: "bare", routeTimeout: 0 });
  bus.handle(Double, ({ value }) => new Level({ value: value * 2 }));
  function* levels(count: number) {
    for (let value = 0; value < count; value++) yield new Level({ value });
  }
  bus.handle(Levels, ({ count }) => levels(count));
  bus.handle(Local, () => levels(100));
  bus.handle(Back, ({ samples }) => samples);
  bus.handle(Loop, ({ samples }) => {
    const reply = bus.request(new Back({ samples }));
    samples.bytes.fill(0);
    Object.assign(samples.extra as object, { spoilt: true });
    return reply;
  });
  bus.handle(Listen, async (_, { signal, progress }) => {
    progress(0);
    await new Promise((resolve) => signal.addEventListener("abort", resolve));
    bus.publish(new Level({ value: signal.aborted ? -1 : 0 }));
  });
  bus.handle(TryCalls, async () => {
    let items = 0;
    for await (const _ of bus.stream(new Local())) items++;
    const calls = [bus.request(new Gain()), bus.request(new Unheard()), bus.request(new Gain(), { timeout: 50_000 })];
    const results = calls.map((call) =>
      call.then(
        (level) => String(level?.value),
        ({ code, message }: BusError) => code ?? message,
      ),
    );
    return new Report({ results: [String(items), ...(await Promise.all(results))] });
  });
  bus.connect(toPort(port, { json }), json ? { allow } : {});
  bus.publish(new Level({ value: 1 }));
  return bus;
}
