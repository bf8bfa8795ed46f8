import { createBus, Message, type AnyClass, type Bus, type Context, type Link, type Peer } from "postbus";
import { expectTypeOf, test } from "vitest";
import * as z from "zod";

class Sum extends Message("Sum", { sum: z.number() }) {}
class Total extends Message("Total", { sum: z.number() }) {}
class Add extends Message("Add", { a: z.number() }, { reply: Sum }) {}
class Count extends Message("Count", {}, { stream: Sum }) {}
class Ping extends Message("Ping") {}
class Double extends Message("Double", { a: z.number() }, { reply: Sum }) {
  override respond() {
    return new Sum({ sum: 2 * this.a });
  }
}

declare const bus: Bus;
declare const link: Link;
declare const sum: Sum;

test("a call has the type of its answer", () => {
  expectTypeOf(bus.request(new Add({ a: 1 }))).toEqualTypeOf<Promise<Sum>>();
  expectTypeOf(bus.request(new Ping())).toEqualTypeOf<Promise<undefined>>();
  expectTypeOf(bus.stream(new Count())).toEqualTypeOf<AsyncIterable<Sum>>();
});

test("a message must be sent by the method that its contract calls for", () => {
  // @ts-expect-error: a streaming class cannot be requested
  void bus.request(new Count());
  // @ts-expect-error: a class with a reply cannot be streamed
  bus.stream(new Add({ a: 1 }));
  // @ts-expect-error: a class is not a message
  bus.publish(Ping);
  // @ts-expect-error: an envelope is not a message
  bus.publish({ Ping: {} });
});

test("a call is addressed by a name, a peer or a link", () => {
  for (const to of ["auth", bus.peers[0], link]) void bus.request(new Ping(), { to });
  // @ts-expect-error: a bus is none of them
  bus.publish(new Ping(), { to: bus });
  // @ts-expect-error: an event has no deadline
  bus.publish(new Ping(), { timeout: 1 });
});

test("a handler gets the instance and the context", () => {
  const undo = bus.handle(Add, (add, context) => {
    expectTypeOf(add).toEqualTypeOf<Add>();
    expectTypeOf(context).toEqualTypeOf<Context>();
    return Promise.resolve(sum);
  });
  expectTypeOf(undo).toEqualTypeOf<() => void>();
});

test("a handler must return what the contract says", () => {
  bus.handle(Ping, async () => {});
  // @ts-expect-error: Total has the same fields, but is another class
  bus.handle(Add, () => new Total({ sum: 1 }));
  // @ts-expect-error: bare fields are not a reply
  bus.handle(Add, () => ({ sum: 1 }));
  // @ts-expect-error: the reply is missing
  bus.handle(Add, () => {});
  // @ts-expect-error: Ping declares no reply
  bus.handle(Ping, () => sum);
});

test("a stream's handler is a generator of its items", () => {
  bus.handle(Count, function* () {
    yield sum;
  });
  bus.handle(Count, async function* () {
    yield sum;
  });
  // @ts-expect-error: one item is not a stream
  bus.handle(Count, () => sum);
  // @ts-expect-error: Total is not the class of the items
  bus.handle(Count, async function* () {
    yield new Total({ sum: 1 });
  });
});

test("the handler may be left out only for a class with respond()", () => {
  for (const type of [Double]) bus.handle(type);
  // @ts-expect-error: Add has no respond()
  bus.handle(Add);
});

test("a listener gets the instance and the sender, also in a loop over classes", () => {
  for (const type of [Sum, Total]) {
    bus.on(type, (message, context) => {
      expectTypeOf(message).toEqualTypeOf<Sum | Total>();
      expectTypeOf(context).toEqualTypeOf<{ readonly sender: Peer }>();
    });
  }
  const classes: AnyClass[] = [Add, Count, Ping];
  for (const type of classes) bus.on(type, ({ messageName }) => expectTypeOf(messageName).toBeString());
});

test("a bus needs a name, is disposable, and keeps its peers to itself", () => {
  expectTypeOf(createBus({ name: "page" })).toExtend<Disposable>();
  expectTypeOf(bus.peers).toEqualTypeOf<readonly Peer[]>();
  // @ts-expect-error: the name is required
  createBus({});
});
