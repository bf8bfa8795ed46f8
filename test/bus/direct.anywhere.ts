// A peer's request is served in fewer steps while nothing observes its bus. Its caller must not be able to tell.
import { Message, type Context } from "postbus";
import * as z from "zod";
import { describe, eventually, expect, test } from "../harness/index.js";
import { Ask, Refused, Said, Slow } from "./messages.js";
import { failureOf, ignore, join, makeBus, stalling, tap } from "./rig.js";

class Got extends Message("Got", { value: z.unknown() }) {}
class Get extends Message("Get", {}, { reply: Got, throws: [Refused] }) {}

const outcomes: [what: string, handler: () => unknown, expected: object][] = [
  ["a reply", () => new Got({ value: 1 }), { value: 1 }],
  ["a declared failure", () => thrown(new Refused({ why: "no" })), { why: "no" }],
  ["any other error", () => thrown(new Error("Oops")), { code: "handler-failed" }],
  ["what cannot be looked at", () => thrown(revoked()), { code: "handler-failed" }],
  ["the wrong class", () => new Said({ by: "far", n: 1 }), { code: "invalid" }],
  ["what cannot be cloned", () => new Got({ value: { call() {} } }), { code: "unserializable" }],
];

function thrown(error: unknown): never {
  throw error;
}

function revoked(): object {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  return proxy;
}

for (const observed of [false, true]) {
  describe(observed ? "on a bus that is observed" : "on a bus that is not observed", () => {
    async function pair(limits?: { pending: number }) {
      const [near, far] = [makeBus("near"), makeBus("far", { limits })];
      if (observed) tap(far);
      await join(near, far, undefined, limits && { allow: { incoming: [Ask, Get, Slow] } });
      return { near, far };
    }

    for (const [what, handler, expected] of outcomes) {
      test(`${what} arrives, at once or later, and frees its place`, async () => {
        const { near, far } = await pair({ pending: 1 });
        let later = false;
        far.handle(Get, (() => (later ? Promise.resolve().then(handler) : handler())) as () => Got);
        for (later of [false, true, false, true]) {
          expect(await near.request(new Get()).catch((error: unknown) => error)).toMatchObject(expected);
        }
      });
    }

    for (const key of ["reply", "throws"]) {
      test(`a handler whose contract has no class for its ${key} fails, at once or later, and says why`, async () => {
        const { near, far } = await pair();
        const handler = () => (key === "reply" ? new Got({ value: 1 }) : thrown(new Error("Oops")));
        let later = false;
        far.handle(Message("Get", {}, { [key]: () => undefined }), (): any =>
          later ? Promise.resolve().then(handler) : handler(),
        );
        for (later of [false, true]) {
          const { code, message } = await failureOf(near.request(new Get()));
          expect([code, message]).toEqual(["handler-failed", expect.stringContaining(`Get's ${key} takes message`)]);
        }
      });
    }

    test("a request that would be answered at once is still refused while the link is full", async () => {
      const { near, far } = await pair({ pending: 2 });
      const jobs = stalling(far);
      far.handle(Ask, ({ n }) => new Said({ by: "far", n }));
      const slow = [near.request(new Slow()), near.request(new Slow())];
      await eventually(() => expect(jobs).toHaveLength(2));
      expect((await failureOf(near.request(new Ask({ n: 1 })))).code).toBe("overloaded");
      for (const job of jobs) job.end();
      await Promise.all(slow);
      expect((await near.request(new Ask({ n: 2 }))).n).toBe(2);
    });

    test("a signal that the handler took before it began to wait fires when the caller gives up", async () => {
      const { near, far } = await pair();
      const jobs = stalling(far);
      const controller = new AbortController();
      ignore(near.request(new Slow(), { signal: controller.signal }));
      await eventually(() => expect(jobs).toHaveLength(1));
      expect(jobs[0]!.signal.aborted).toBe(false);
      controller.abort();
      await eventually(() => expect(jobs[0]!.signal.aborted).toBe(true));
    });

    test("a handler that closes its bus and then waits is cancelled", async () => {
      const { near, far } = await pair();
      let context: Context | undefined;
      far.handle(Slow, (_, given) => {
        context = given;
        far.close();
        return new Promise<undefined>(() => {});
      });
      const error = await failureOf(near.request(new Slow()));
      expect([error.code, context!.signal.aborted]).toEqual(["disconnected", true]);
    });

    test("an observer that the handler adds sees the reply", async () => {
      const { near, far } = await pair();
      let seen: ReturnType<typeof tap> = [];
      far.handle(Ask, ({ n }) => {
        seen = tap(far);
        return new Said({ by: "far", n });
      });
      await near.request(new Ask({ n: 1 }));
      expect(seen).toMatchObject([{ direction: "out", kind: "reply", envelope: { Said: { by: "far", n: 1 } } }]);
    });
  });
}
