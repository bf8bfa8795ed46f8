// Compiled by ../types.test.ts, and never run.
import type { Remote } from "comlink";
import { Message, type Bus } from "postbus";
import { live } from "postbus/comlink";
import { expectTypeOf } from "vitest";
import * as z from "zod";

type OnChange = (path: string, kind: "added" | "removed", details?: { size: number }) => boolean;
export interface Store {
  read(key: string): number;
}

export class Watch extends Message("Watch", { onChange: live<OnChange>() }) {}
export class Share extends Message("Share", { stores: z.array(live<Store>()), spare: z.optional(live<Store>()) }) {}

// The sender gives the thing itself, and a callback's parameters are inferred.
new Watch({
  onChange: (path, kind, details) => {
    expectTypeOf([path, kind, details] as const).toEqualTypeOf<
      readonly [string, "added" | "removed", { size: number } | undefined]
    >();
    return true;
  },
});
new Share({ stores: [{ read: (key) => key.length }] });

// @ts-expect-error -- the callback returns another type
new Watch({ onChange: () => "yes" });
// @ts-expect-error -- the method is missing
new Share({ stores: [{}] });
// @ts-expect-error -- a number has nothing to call
live<number>();

declare const bus: Bus;
bus.handle(Watch, (message) => {
  expectTypeOf(message.onChange).toEqualTypeOf<Remote<OnChange>>();
  expectTypeOf(message.onChange("a", "added")).toEqualTypeOf<Promise<true> | Promise<false>>();
  // A remote can be sent on.
  new Watch({ onChange: message.onChange });
});
bus.handle(Share, async ({ stores }) => {
  expectTypeOf(await stores[0]!.read("key")).toEqualTypeOf<number>();
  // @ts-expect-error -- the key is a string
  await stores[0]!.read(1);
});
