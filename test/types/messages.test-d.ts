import {
  Failure,
  fromEnvelope,
  fromJSON,
  Message,
  oneOf,
  transfer,
  type AnyClass,
  type AnyMessage,
  type Item,
  type Reply,
} from "postbus";
import { expectTypeOf, test } from "vitest";
import * as z from "zod";
import * as mini from "zod/mini";

class Sum extends Message("Sum", { sum: z.number() }) {}
class Total extends Message("Total", { sum: z.number() }) {}
class Person extends Message("Person", {
  name: z.string(),
  admin: z.boolean().default(false),
  age: z.number().optional(),
}) {}
class Ping extends Message("Ping") {}

test("a constructor takes the fields, less those that may be left out", () => {
  expectTypeOf(Person).constructorParameters.toEqualTypeOf<
    [{ name: string; admin?: boolean | undefined; age?: number | undefined }]
  >();
  // @ts-expect-error: name is required
  new Person({});
  // @ts-expect-error: name is a string
  new Person({ name: 1 });
  // @ts-expect-error: there is no such field
  new Person({ name: "ada", nmae: "" });
  // @ts-expect-error: a class with a required field needs an argument
  new Person();
  // @ts-expect-error: a class without fields takes none
  new Ping({ a: 1 });
});

test("an instance has read-only fields, with defaults filled in", () => {
  const ada = new Person({ name: "ada" });
  expectTypeOf(ada.admin).toEqualTypeOf<boolean>();
  expectTypeOf(ada.age).toEqualTypeOf<number | undefined>();
  expectTypeOf(ada.with({ age: 36 })).toEqualTypeOf<Person>();
  // @ts-expect-error: fields are read-only
  ada.name = "grace";
  // @ts-expect-error: with() checks its changes
  ada.with({ age: "36" });
  // @ts-expect-error: a spread message is plain data
  ({ ...ada }) satisfies AnyMessage;
});

test("zod/mini and z.object() infer the same", () => {
  const Small = Message("Small", mini.strictObject({ n: mini._default(mini.number(), 0) }));
  const Checked = Message(
    "Checked",
    z.object({ n: z.number() }).refine(({ n }) => n > 0),
  );
  expectTypeOf(new Small().n).toEqualTypeOf<number>();
  expectTypeOf(Checked).constructorParameters.toEqualTypeOf<[{ n: number }]>();
});

test("a codec's field takes and holds the decoded value", () => {
  const url = z.codec(z.string(), z.instanceof(URL), { encode: String, decode: (text) => new URL(text) });
  class Visit extends Message("Visit", { url, trail: z.array(url).default([]) }) {}
  expectTypeOf(new Visit({ url: new URL("about:blank") }).trail).toEqualTypeOf<URL[]>();
  // @ts-expect-error: a string is the wire form
  new Visit({ url: "about:blank" });
});

test("a nested default may be left out, and a brand is given without one", () => {
  class Order extends Message("Order", {
    id: z.string().brand("Id"),
    options: z.object({ gift: z.boolean().default(false) }),
  }) {}
  const order = new Order({ id: "1", options: {} });
  expectTypeOf(order.options.gift).toEqualTypeOf<boolean>();
  expectTypeOf(order.id).toEqualTypeOf<string & z.$brand<"Id">>();
});

test("nested classes keep their types, the class itself included", () => {
  class Tree extends Message("Tree", {
    owner: Person.schema().nullable(),
    result: oneOf(Sum, Total).optional(),
    get kids() {
      return z.array(Tree.schema());
    },
  }) {}
  const tree = new Tree({ owner: null, kids: [] });
  expectTypeOf(tree.owner).toEqualTypeOf<Person | null>();
  expectTypeOf(tree.result).toEqualTypeOf<Sum | Total | undefined>();
  expectTypeOf(tree.kids).toEqualTypeOf<Tree[]>();
  // @ts-expect-error: a nested class is given as an instance
  new Tree({ owner: { name: "ada", admin: false }, kids: [] });
  // @ts-expect-error: Ping is not one of them
  tree.with({ result: new Ping() });
});

test("transfer() returns the type that it was given", () => {
  const bytes = z.instanceof(ArrayBuffer);
  expectTypeOf(transfer(bytes)).toEqualTypeOf<typeof bytes>();
  // @ts-expect-error: it takes a schema, not a value
  transfer(new ArrayBuffer(1));
});

test("messageName narrows a union, also of classes with equal fields", () => {
  const message = fromJSON("", [Sum, Total, Ping]);
  expectTypeOf(message).toEqualTypeOf<Sum | Total | Ping>();
  if (message.messageName === "Total") expectTypeOf(message).toEqualTypeOf<Total>();
  expectTypeOf(fromEnvelope({}, [Sum])).toEqualTypeOf<Sum>();
  expectTypeOf(Sum.messageName).toEqualTypeOf<"Sum">();
  expectTypeOf(Sum).toExtend<AnyClass>();
  // @ts-expect-error: a zone is "utc" or "local"
  fromJSON("", [Sum], { zone: "CET" });
});

test("the contract gives the type of the answer", () => {
  class Either extends Message("Either", {}, { reply: [Sum, Total] }) {}
  class Early extends Message("Early", {}, { reply: () => Late }) {}
  class Late extends Message("Late", {}, { stream: () => [Sum, Total] }) {}
  expectTypeOf<Reply<Either>>().toEqualTypeOf<Sum | Total>();
  expectTypeOf<Reply<Early>>().toEqualTypeOf<Late>();
  expectTypeOf<Item<Late>>().toEqualTypeOf<Sum | Total>();
  expectTypeOf<Reply<Ping>>().toEqualTypeOf<undefined>();
});

test("respond() must return what the contract says", () => {
  class Add extends Message("Add", { a: z.number() }, { reply: Sum }) {
    override respond() {
      return new Sum({ sum: this.a });
    }
  }
  class Wrong extends Message("Wrong", {}, { reply: Sum }) {
    // @ts-expect-error: Total has the same fields, but is another class
    override respond() {
      return new Total({ sum: 0 });
    }
  }
  expectTypeOf<Reply<Add | Wrong>>().toEqualTypeOf<Sum>();
});

test("a mistake in a definition does not compile", () => {
  // @ts-expect-error: a reserved field name
  Message("Odd", { equals: z.string() });
  // @ts-expect-error: a reserved field name, in a z.object()
  Message("Odd", z.object({ with: z.string() }));
  // @ts-expect-error: an Error has a stack of its own
  Failure("Odd", { stack: z.string() });
  // @ts-expect-error: a misspelt key
  Message("Odd", {}, { reply: Sum, retian: true });
  // @ts-expect-error: reply or stream, not both
  Message("Odd", {}, { reply: Sum, stream: Sum });
});

test("a failure is an Error with typed fields", () => {
  class NotFound extends Failure("NotFound", { id: z.number() }) {}
  const caught: unknown = new NotFound({ id: 1 });
  expectTypeOf<NotFound>().toExtend<Error>();
  if (caught instanceof NotFound) expectTypeOf(caught.id).toEqualTypeOf<number>();
});
