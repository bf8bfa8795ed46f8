// zod is the judge: for generated schemas and values, valid and not, postbus must say what zod alone says.
import fc from "fast-check";
import * as postbus from "postbus";
import { describe, expect, inject, test } from "vitest";
import { version } from "zod/v4/core";
import { lasting, runs } from "../properties/runs.js";
import { cases, Subject } from "./generated/cases.js";
import { hasClass, hasCodec } from "./generated/composites.js";
import { type Drawing, flavours, Kit, type Side } from "./generated/kind.js";
import { echoing, isSameButThawed, type Outcome, outcomeOf, show } from "./generated/outcome.js";

declare module "vitest" {
  interface ProvidedContext {
    zodMinor?: number;
  }
}

const MAX_ISSUES = 20;

/** Parses one side of the subject's schema without postbus, and puts the result as postbus would. */
function judgeOf({ kit, kind, Box }: Subject, side: Side) {
  const schema = kind.schema(new Kit(postbus, kit.flavour, { side, of: kit }));
  return (given: unknown, source?: unknown): Outcome => {
    let result;
    try {
      result = kit.z.safeParse(schema, given);
    } catch {
      // It throws for sides of an intersection that disagree, and for bytes that cannot be frozen.
      return { code: "invalid" };
    }
    if (result.success) return { value: show(Object.assign(Object.create(Box.prototype), result.data), source) };
    const issues = result.error.issues.map(({ path, message }: any) => ({
      path: path.map((key: unknown) => (typeof key === "number" ? key : String(key))),
      message,
    }));
    return { code: "invalid", issues };
  };
}

/** zod takes a date, a collection or bytes for an object without fields. A receiver does not. */
const mayPassForObject = (ours: Outcome, text: string, given: string) =>
  /\b(Date|Map|Set|Uint8Array)\(/.test(given) &&
  (/union|xor|nest|catch\(/.test(text) || /received (Date|Map|Set|Uint8Array)/.test(JSON.stringify(ours.issues)));

function expectVerdict({ kind }: Subject, side: Side, ours: Outcome, zods: Outcome, given: () => string) {
  const same = (one: unknown, other: unknown) => JSON.stringify(one) === JSON.stringify(other);
  // A receiver may stop before the item at which zod throws.
  if (side === "wire" && zods.code && !zods.issues) return;
  const expected = { ...zods, issues: zods.issues?.slice(0, MAX_ISSUES) };
  // A class words its own issues. A receiver stops at the first item of a wrong type, so it finds only some of zod's.
  const excused =
    hasClass(kind) || !zods.issues || (side === "wire" && zods.issues.some((issue) => same(issue, ours.issues?.[0])));
  if (excused) expected.issues = ours.issues;
  if (isSameButThawed(ours, expected, kind.text)) return;
  if (same(ours, expected) || (side === "wire" && mayPassForObject(ours, kind.text, given()))) return;
  expect(ours, given()).toEqual(expected);
}

test.runIf(inject("zodMinor"))("the oldest zod stands in for the installed one", () => {
  const used = [version, ...Object.values(flavours).map((z) => z.string()._zod.version)];
  expect(used.map(({ minor }) => minor)).toEqual(used.map(() => inject("zodMinor")));
});

describe.each(["classic", "mini"] as const)("with zod %s", (flavour) => {
  function forEachCase(count: number, body: (subject: Subject, drawings: Drawing[]) => unknown) {
    const property = fc.asyncProperty(cases, async ({ kind, drawings }) => {
      await body(new Subject(postbus, flavour, kind), drawings);
    });
    // The flavours get different schemas from the one seed.
    return fc.assert(property, { ...runs(count), seed: runs(count).seed * 2 + Number(flavour === "mini") });
  }

  for (const [name, side, make] of [
    ["the constructor", "held", (Box: any, given: unknown) => new Box(given)],
    ["fromEnvelope", "wire", (Box: any, given: unknown) => postbus.fromEnvelope({ Box: given }, [Box])],
  ] as const) {
    test(`${name} gives zod's result, or its issues`, lasting(60_000), async () => {
      const verdicts: boolean[] = [];
      await forEachCase(400, (subject, drawings) => {
        const judge = judgeOf(subject, side);
        for (const drawing of drawings) {
          // One each, since `.readonly()` may freeze what it is given.
          const [ours, zods] = [subject.fields(side, drawing), subject.fields(side, drawing)];
          const outcome = outcomeOf(() => make(subject.Box, ours), ours);
          expectVerdict(subject, side, outcome, judge(zods, zods), () => show(zods));
          verdicts.push(!outcome.code);
        }
      });
      // The comparison is worth little unless both verdicts are common.
      const accepted = verdicts.filter(Boolean).length / verdicts.length;
      expect(Math.min(accepted, 1 - accepted)).toBeGreaterThan(0.2);
    });
  }

  test("without codecs and classes, an envelope and its JSON hold zod's result", lasting(60_000), () =>
    forEachCase(200, (subject, drawings) => {
      if (hasCodec(subject.kind) || hasClass(subject.kind)) return;
      const schema = subject.kind.schema(subject.kit);
      for (const drawing of drawings) {
        const message = subject.message(drawing);
        if (!message || outcomeOf(() => postbus.toEnvelope(message)).code === "unserializable") continue;
        const parsed = { Box: subject.kit.z.parse(schema, subject.fields("held", drawing)) };
        // A default is not parsed, so it may hold keys that the schema lacks, and those are not sent.
        if (outcomeOf(() => subject.kit.z.parse(schema, parsed.Box)).value !== show(parsed.Box)) continue;
        expect(show(structuredClone(postbus.toEnvelope(message)))).toBe(show(structuredClone(parsed)));
        if (/Date|Map|Set|Uint8|\dn\b/.test(show(parsed)) || outcomeOf(() => message.toJSON()).code) continue;
        expect(JSON.stringify(message)).toBe(JSON.stringify(parsed));
      }
    }),
  );

  test("a handler gets what zod makes of the envelope, or the caller gets zod's issue", lasting(60_000), () =>
    forEachCase(120, async (subject, drawings) => {
      const judge = judgeOf(subject, "wire");
      const line = await echoing(subject, subject);
      const compare = (fields: unknown, { heard, ...outcome }: Outcome & { heard?: string }) =>
        expectVerdict(subject, "wire", heard ? { value: heard } : outcome, judge(structuredClone(fields)), () =>
          show(fields),
        );
      try {
        for (const drawing of drawings) {
          const fields = subject.fields("wire", drawing);
          compare(fields, await line.sendUnchecked(fields));
          const message = subject.message(drawing);
          if (!message || outcomeOf(() => postbus.toEnvelope(message)).code === "unserializable") continue;
          compare(postbus.toEnvelope(message).Box, await line.send(message));
        }
      } finally {
        line.close();
      }
    }),
  );
});
