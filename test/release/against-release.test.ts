// Generated schemas and values, valid and not, must fare in the working tree just as they do in the last release.
import fc from "fast-check";
import * as current from "postbus";
import * as release from "postbus-release";
import { describe, expect, test } from "vitest";
import { lasting, runs } from "../properties/runs.js";
import { cases, Subject } from "./generated/cases.js";
import type { Drawing } from "./generated/kind.js";
import { echoing, isSameButThawed, type Outcome, outcomeOf, show } from "./generated/outcome.js";

type Step = (subject: Subject, drawing: Drawing) => Outcome | undefined;

function withMessage(use: (message: any, subject: Subject) => unknown): Step {
  return (subject, drawing) => {
    const message = subject.message(drawing);
    return message && outcomeOf(() => use(message, subject), message);
  };
}

const steps: Record<string, Step> = {
  "the constructor"(subject, drawing) {
    const given = subject.fields("held", drawing);
    return { ...outcomeOf(() => new subject.Box(given), given), givenAfterwards: show(given) };
  },
  fromEnvelope(subject, drawing) {
    const given = subject.fields("wire", drawing);
    const read = () => subject.postbus.fromEnvelope({ Box: given }, [subject.Box]);
    return { ...outcomeOf(read, given), givenAfterwards: show(given) };
  },
  toEnvelope: withMessage((message, { postbus }) => postbus.toEnvelope(message)),
  toJSON: withMessage((message) => JSON.stringify(message)),
};

/** What a step returns, and how often it runs the app's functions. */
async function counting<T>(subjects: Subject[], step: () => T) {
  const calls: Record<string, number> = {};
  for (const { kit } of subjects) kit.calls = calls;
  return { outcome: await step(), calls };
}

function expectNoMoreCalls(ours: Record<string, number>, theirs: Record<string, number>, given: () => string) {
  for (const [sort, count] of Object.entries(ours)) {
    if (count > (theirs[sort] ?? 0)) expect.fail(`${count} calls of ${sort}, not ${theirs[sort] ?? 0}, for ${given()}`);
  }
}

function expectSame(ours: Outcome | undefined, theirs: Outcome | undefined, given: () => string) {
  // Now the receiver judges such a value, as it always has outside a union.
  if (theirs?.unfit) return;
  if (JSON.stringify(ours) !== JSON.stringify(theirs)) expect(ours, given()).toEqual(theirs);
}

describe.each(["classic", "mini"] as const)("with zod %s", (flavour) => {
  // The flavours get different schemas from the one seed.
  const options = (count: number) => ({ ...runs(count), seed: runs(count).seed * 2 + Number(flavour === "mini") });

  function forEachValue(
    count: number,
    names: string[],
    compare: (ours: any, theirs: any, given: () => string) => void,
  ) {
    const property = fc.asyncProperty(cases, async ({ kind, drawings }) => {
      const ours = new Subject(current, flavour, kind);
      const theirs = new Subject(release, flavour, kind);
      for (const name of names) {
        for (const drawing of drawings) {
          const now = await counting([ours], () => steps[name]!(ours, drawing));
          const before = await counting([theirs], () => steps[name]!(theirs, drawing));
          if (isSameButThawed(now.outcome, before.outcome, kind.text)) now.outcome = before.outcome;
          compare(
            now,
            before,
            () => `${name} of ${show(theirs.fields(name === "fromEnvelope" ? "wire" : "held", drawing))}`,
          );
        }
      }
    });
    return fc.assert(property, options(count));
  }

  for (const name of Object.keys(steps)) {
    test(`${name} gives the last release's result, or its issues`, lasting(60_000), () =>
      forEachValue(name.startsWith("to") ? 200 : 300, [name], (ours, theirs, given) =>
        expectSame(ours.outcome, theirs.outcome, given),
      ),
    );
  }

  for (const verdict of ["accepted", "refused"]) {
    test(`the app's checks, defaults and codecs run no more often for what is ${verdict}`, lasting(60_000), () =>
      forEachValue(120, Object.keys(steps), (ours, theirs, given) => {
        if (theirs.outcome?.unfit) return;
        if (!theirs.outcome?.code === (verdict === "accepted")) expectNoMoreCalls(ours.calls, theirs.calls, given);
      }),
    );
  }

  /** Each value's round trip, sent by its own class and by one that checks nothing. */
  async function roundTrips(near: Subject, far: Subject, drawings: Drawing[]) {
    const line = await echoing(near, far);
    const trips = [];
    try {
      for (const drawing of drawings) {
        const message = near.message(drawing);
        const fields = near.fields("wire", drawing);
        const checked = await counting([near, far], () => message && line.send(message));
        const unchecked = await counting([near, far], () => line.sendUnchecked(fields));
        trips.push({ ...checked, given: () => show(message) }, { ...unchecked, given: () => `bare ${show(fields)}` });
      }
    } finally {
      line.close();
    }
    return trips;
  }

  function forEachTrip(count: number, near: any, far: any, compare: (ours: any, theirs: any) => void) {
    const property = fc.asyncProperty(cases, async ({ kind, drawings }) => {
      const between = (one: any, other: any) =>
        roundTrips(new Subject(one, flavour, kind), new Subject(other, flavour, kind), drawings);
      const theirs = await between(release, release);
      for (const [index, ours] of (await between(near, far)).entries()) {
        if (!isSameButThawed(ours.outcome, theirs[index]!.outcome, kind.text)) compare(ours, theirs[index]);
      }
    });
    return fc.assert(property, options(count));
  }

  for (const [name, near, far, count] of [
    ["between two buses", current, current, 120],
    ["to the last release", current, release, 50],
    ["from the last release", release, current, 50],
  ] as const) {
    test(`a round trip ${name} ends as it does within the last release`, lasting(60_000), () =>
      forEachTrip(count, near, far, (ours, theirs) => expectSame(ours.outcome, theirs.outcome, theirs.given)),
    );
  }

  test("a round trip that succeeds runs the app's functions no more often", lasting(60_000), () =>
    forEachTrip(50, current, current, (ours, theirs) => {
      if (theirs.outcome?.value) expectNoMoreCalls(ours.calls, theirs.calls, theirs.given);
    }),
  );

  for (const [name, writer, reader] of [
    ["JSON that the last release wrote is read whole", release, current],
    ["the last release reads our JSON whole", current, release],
  ] as const) {
    test(name, lasting(60_000), () => {
      let whole = 0;
      const property = fc.property(cases, ({ kind, drawings }) => {
        const [from, to, old] = [writer, reader, release].map((postbus) => new Subject(postbus, flavour, kind));
        for (const drawing of drawings) {
          const message = from!.message(drawing);
          if (!message || outcomeOf(() => JSON.stringify(message)).code) continue;
          const text = JSON.stringify(message);
          const read = ({ postbus, Box }: Subject) => postbus.fromJSON(text, [Box]);
          const expected = outcomeOf(() => read(old!));
          const outcome = outcomeOf(() => read(to!));
          if (!isSameButThawed(outcome, expected, kind.text)) expectSame(outcome, expected, () => text);
          // Some generated schemas do not accept their own output, or change it, and no release reads those whole.
          if (expected.code || !read(old!).equals(old!.message(drawing))) continue;
          expect(read(to!).equals(to!.message(drawing)), text).toBe(true);
          whole++;
        }
      });
      fc.assert(property, options(150));
      expect(whole).toBeGreaterThan(options(150).numRuns);
    });
  }
});
