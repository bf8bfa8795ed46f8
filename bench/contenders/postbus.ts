import * as postbus from "postbus";
import { createBus, Message, toFrame, toHost, toOwner, toPool, toWorker, transfer } from "postbus";
import type { Transport } from "postbus";
import * as z from "zod";
import { schemaOf } from "../schemas/index.js";
import { functions, moduleWorker, type Contender } from "../work.js";
import type { RemoteWithClient } from "../works.js";

const buffer = transfer(z.instanceof(ArrayBuffer));

class Sum extends Message("Sum", { sum: z.number() }) {}
class Add extends Message("Add", { a: z.number(), b: z.number() }, { reply: Sum }) {}
class Never extends Message("Never") {}
class Counted extends Message("Counted", { index: z.number() }) {}
class Count extends Message("Count", { to: z.number() }, { stream: Counted }) {}
class Moved extends Message("Moved", { buffer }) {}
class Move extends Message("Move", { buffer }, { reply: Moved }) {}

// `--release` runs this file against builds that have neither clients nor plain replies.
const { client } = { ...postbus } as Partial<typeof postbus>;
const Plus = client && Message("Plus", { a: z.number(), b: z.number() }, { reply: z.number() });

function echoClasses(set: string) {
  const data = schemaOf(set);
  class Echoed extends Message("Echoed", { data }) {}
  class Echo extends Message("Echo", { data }, { reply: Echoed }) {}
  return { Echo, Echoed };
}

function remote(transport: Transport, set?: string, guarded = false): RemoteWithClient {
  const Echo = set ? echoClasses(set).Echo : undefined;
  const bus = createBus({ name: "page" });
  bus.connect(transport, guarded ? { allow: { outgoing: Echo ? [Add, Echo] : [Add] } } : {});
  const methods = client?.(bus, { add: Add, plus: Plus! });
  return {
    addByClient: methods && ((a, b) => methods.add({ a, b })),
    addPlainly: methods && ((a, b) => methods.plus({ a, b })),
    add: (a, b) => bus.request(new Add({ a, b })),
    echo: (data) => bus.request(new Echo!({ data })).then((reply) => reply.data),
    never: () => bus.request(new Never()),
    count: (to) => bus.stream(new Count({ to })),
    move: (buffer) => bus.request(new Move({ buffer })).then((reply) => reply.buffer),
  };
}

export const contender: Contender = {
  worker: (url, set) => remote(toWorker(moduleWorker(url)), set),
  relay: (url) => remote(toWorker(moduleWorker(url))),
  iframe: (iframe, origin, set) => remote(toFrame(iframe, { origin }), set, true),
  pool: (url, size) => remote(toPool(() => moduleWorker(url), { size })),

  serve(place, origin, set) {
    const bus = createBus({ name: place });
    const echo = set ? echoClasses(set) : undefined;
    if (place === "iframe") bus.connect(toHost({ origin }), { allow: { incoming: echo ? [Add, echo.Echo] : [Add] } });
    else bus.connect(toOwner());
    if (place === "relay") return void bus.connect(toWorker(moduleWorker(location.href.replace("=relay", "=worker"))));

    bus.handle(Add, ({ a, b }) => new Sum({ sum: a + b }));
    if (Plus) bus.handle(Plus, ({ a, b }) => a + b);
    if (echo) {
      const { Echo, Echoed } = echo;
      bus.handle(Echo, ({ data }) => new Echoed({ data }));
    }
    bus.handle(Never, async () => void (await functions.never()));
    bus.handle(Move, ({ buffer }) => new Moved({ buffer }));
    bus.handle(Count, function* ({ to }) {
      for (let index = 0; index < to; index++) yield new Counted({ index });
    });
  },
};
