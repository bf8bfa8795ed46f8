import { fromEnvelope, Message, oneWay, toJSONSchema, transfer } from "postbus";
import { expect, test } from "vitest";
import { byClone, byJSON, Complex, complexCodec, flavours, refusal } from "./support.js";

/** Each own property of a schema, its internals and its definition. zod fills in some getters when they are first read. */
function propertiesOf(schema: any): Map<string, unknown> {
  const owners = { schema, _zod: schema._zod, def: schema._zod.def };
  return new Map(
    Object.entries(owners).flatMap(([owner, object]) =>
      Reflect.ownKeys(object).map((key) => [`${owner}.${String(key)}`, object[key]] as const),
    ),
  );
}

test.each(flavours)("nothing on the app's schemas of $flavour is patched or added", ({ z }) => {
  function declare() {
    const all: any[] = [];
    const noted = <T>(schema: T): T => (all.push(schema), schema);
    const text = noted(z.string().check(z.minLength(1)));
    const point = noted(z.object({ is: noted(z.literal("point")), at: noted(complexCodec(z).codec) }));
    const tree: any = noted(z.lazy(() => branch));
    const branch = noted(z.union([text, noted(z.array(tree))]));
    const root = noted(
      z.object({
        tree,
        shape: noted(z.discriminatedUnion("is", [point, noted(z.object({ is: z.literal("none") }))])),
        both: noted(z.intersection(noted(z.object({ text })), noted(z.record(text, text)))),
        map: noted(z.map(text, noted(z._default(text, "a")))),
        bytes: transfer(noted(z.instanceof(Uint8Array))),
        length: oneWay(noted(z.pipe(text, noted(z.transform((given) => given.length))))),
      }),
    );
    return { all, root };
  }
  const fields = {
    tree: [["a"]],
    both: { text: "a" },
    map: new Map([["a", "b"]]),
    bytes: Uint8Array.of(1),
    length: "a",
  };
  const wrong = { tree: [1], shape: {}, both: {}, map: new Map([[1, 1]]), bytes: 1, length: 1 };
  // zod notes things on a schema as it parses, so a twin that only zod has used says what may be there.
  const [used, twin] = [declare(), declare()];
  for (const { root, all } of [used, twin]) {
    z.parse(root, { ...fields, shape: { is: "point", at: [1, 2] } });
    z.safeParse(root, wrong);
    for (const { _zod } of all) void [_zod.optin, _zod.optout, _zod.values, _zod.propValues, _zod.bag];
  }
  z.toJSONSchema(twin.all[0]);
  const before = used.all.map(propertiesOf);

  const Box = Message("Box", used.root);
  byJSON(byClone(new Box({ ...fields, shape: { is: "point", at: new Complex(1, 2) } }))).with({});
  refusal(() => new Box(wrong as never));
  refusal(() => fromEnvelope({ Box: wrong }, [Box]));
  toJSONSchema([Box]);

  for (const [at, schema] of used.all.entries()) {
    const after = propertiesOf(schema);
    expect([...after.keys()].sort()).toEqual([...propertiesOf(twin.all[at]).keys()].sort());
    for (const [key, value] of before[at]!) expect(after.get(key), key).toBe(value);
  }
});

test.each(flavours)("sending freezes nothing of the app's while it tries the options of a union: $flavour", ({ z }) => {
  const { codec } = complexCodec(z);
  for (const frozen of [
    z.readonly(z.string()),
    z.readonly(z.string()).check(z.refine(() => true)),
    z.readonly(z.unknown()),
  ]) {
    const earlier = z.object({ tags: frozen, at: z.string() });
    const Place = Message("Place", { place: z.union([earlier, z.object({ tags: z.array(z.string()), at: codec })]) });
    const message: any = new Place({ place: { tags: ["a"], at: new Complex(1, 2) } });
    const tags = (message.place.tags = ["b"]);
    for (const send of [byClone, byJSON]) {
      expect(send(message).place).toEqual({ tags: ["b"], at: new Complex(1, 2) });
      expect(Object.isFrozen(tags)).toBe(false);
    }
  }
});
