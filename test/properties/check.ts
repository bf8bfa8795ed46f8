import fc from "fast-check";
import { vi } from "vitest";
import { Net } from "./net.js";
import { lasting, runs } from "./runs.js";

export const patience = lasting(240_000);

/** Gives each run a network and a clock of its own, so that a seed repeats exactly however busy the machine is. */
export async function check<T>(count: number, cases: fc.Arbitrary<T>, body: (value: T, net: Net) => Promise<void>) {
  const property = fc.asyncProperty(cases, async (value) => {
    const uncaught: unknown[] = [];
    const note = (error: unknown) => void uncaught.push(error);
    const net = new Net();
    process.on("uncaughtException", note).on("unhandledRejection", note);
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    // Only `now`: a fake Date class would be what dates arrive as.
    const { now } = Date;
    Date.now = () => net.now;
    try {
      await body(value, net);
    } finally {
      await net.close();
      vi.useRealTimers();
      Date.now = now;
      process.off("uncaughtException", note).off("unhandledRejection", note);
    }
    if (uncaught.length > 0) throw uncaught[0];
  });
  await fc.assert(property, runs(count));
}
