import { client, createBus, Message, oneWay, serve, toPort, type Context, type Item, type Reply } from "postbus";
import { expectTypeOf, test } from "vitest";
import * as z from "zod";
import * as mini from "zod/mini";

class Sum extends Message("Sum", { sum: z.number() }) {}
class Version extends Message("Version", {}, { reply: z.number() }) {
  override respond() {
    return 1;
  }
}
class Read extends Message("Read", { path: z.string() }, { reply: z.string() }) {}
class Watch extends Message("Watch", { path: z.string() }, { stream: mini.string() }) {}

const api = {
  read: Read,
  watch: Watch,
  sum: Message("Add", {}, { reply: Sum }),
  ping: Message("Ping"),
  version: Version,
};
const bus = createBus({ name: "page" });
const remote = client(bus, api, { timeout: 5 });

test("a schema as the answer gives the type of its output", () => {
  expectTypeOf(bus.request(new Read({ path: "" }))).toEqualTypeOf<Promise<string>>();
  expectTypeOf<Item<Watch>>().toEqualTypeOf<string>();
  const Late = Message("Late", {}, { reply: () => z.array(Sum.schema()) });
  expectTypeOf<Reply<InstanceType<typeof Late>>>().toEqualTypeOf<Sum[]>();
});

test("a handler gives what a constructor would take for such a field", () => {
  const Options = Message("Options", {}, { reply: z.object({ depth: z.number().default(1) }) });
  bus.handle(Options, () => ({}));
  expectTypeOf(bus.request(new Options())).toEqualTypeOf<Promise<{ depth: number }>>();
  const Words = Message("Words", {}, { reply: oneWay(z.string().transform((text) => text.split(" "))) });
  bus.handle(Words, () => "a b");
  expectTypeOf(bus.request(new Words())).toEqualTypeOf<Promise<string[]>>();
  // @ts-expect-error: a number is no string
  bus.handle(Read, () => 5);
  // @ts-expect-error: the value is not wrapped
  bus.handle(Read, () => ({ value: "" }));
  // @ts-expect-error: a forgotten return
  bus.handle(Read, () => {});
  // @ts-expect-error: a string is not a stream of strings
  bus.handle(Watch, () => "text");
});

test("only reply and stream take a schema, and only one", () => {
  // @ts-expect-error: a failure is a class
  Message("Odd", {}, { throws: z.string() });
  // @ts-expect-error: use z.union()
  Message("Odd", {}, { reply: [z.string(), z.number()] });
  // @ts-expect-error: a shape is no schema
  Message("Odd", {}, { reply: { text: z.string() } });
});

test("a client's method takes the fields, and has the type of the answer", () => {
  expectTypeOf(remote.read({ path: "" }, { priority: 1, onProgress() {} })).toEqualTypeOf<Promise<string>>();
  expectTypeOf(remote.watch({ path: "" })).toEqualTypeOf<AsyncIterable<string>>();
  expectTypeOf(remote.sum()).toEqualTypeOf<Promise<Sum>>();
  expectTypeOf(remote.ping({}, { timeout: 1 })).toEqualTypeOf<Promise<undefined>>();
  // @ts-expect-error: the fields are required
  void remote.read();
  // @ts-expect-error: a path is a string
  void remote.read({ path: 5 });
  // @ts-expect-error: options come second
  void remote.ping({ timeout: 1 });
  // @ts-expect-error: a stream has no progress
  remote.watch({ path: "" }, { onProgress() {} });
  // @ts-expect-error: there is no such method
  void remote.write;
  // @ts-expect-error: a priority is a number
  void remote.read({ path: "" }, { priority: "high" });
});

test("client and serve take an object of classes", () => {
  bus.connect(toPort(new MessageChannel().port1), { allow: { outgoing: Object.values(api) } });
  // @ts-expect-error: a schema is no class
  client(bus, { read: z.string() });
  // @ts-expect-error: an instance is no class
  serve(bus, { version: new Version() });
  // @ts-expect-error: the client would pass for a promise
  client(bus, { then: Read }); // oxlint-disable-line unicorn/no-thenable
});

test("only a client that has its own bus can be disposed of", () => {
  const own = client(toPort(new MessageChannel().port1), api);
  expectTypeOf(own.read).toEqualTypeOf(remote.read);
  own[Symbol.dispose]();
  // @ts-expect-error: the app closes a bus that it made
  remote[Symbol.dispose]();
});

test("serve needs a fitting handler for each class that has no respond()", () => {
  const undo = serve(bus, api, {
    read(message, context) {
      expectTypeOf(message).toEqualTypeOf<Read>();
      expectTypeOf(context).toEqualTypeOf<Context>();
      return message.path;
    },
    async *watch({ path }) {
      yield path;
    },
    sum: async () => new Sum({ sum: 1 }),
    ping() {},
  });
  expectTypeOf(undo).toEqualTypeOf<() => void>();
  serve(bus, { version: Version });
  // @ts-expect-error: read has no respond()
  serve(bus, { read: Read });
  // @ts-expect-error: watch is missing
  serve(bus, { read: Read, watch: Watch }, { read: () => "" });
  // @ts-expect-error: a number is no string
  serve(bus, { read: Read }, { read: () => 5 });
  // @ts-expect-error: a mistyped key would leave respond() in charge
  serve(bus, { version: Version }, { verison: () => 2 });
});

test("the handlers may be an instance with other members", () => {
  class Files {
    root = "/";
    read({ path }: Read): string {
      return this.root + path;
    }
  }
  serve(bus, { read: Read }, new Files());
  // @ts-expect-error: it has no watch()
  serve(bus, { read: Read, watch: Watch }, new Files());
});
