// Jest's jsdom has no MessageChannel of its own.
import { MessageChannel } from "node:worker_threads";
import { createBus, toPort, type Bus } from "postbus";
import { converse } from "./conversation.js";
import { clock, expect, test } from "./runner.js";
import { Buy, openShop } from "./shop.js";

function join(one: Bus, other: Bus): void {
  const { port1, port2 } = new MessageChannel();
  one.connect(toPort(port1));
  other.connect(toPort(port2));
}

converse((bus) => {
  const shop = createBus({ name: "shop" });
  openShop(shop);
  join(bus, shop);
  return () => shop.close();
});

test("a relay works under a fake clock that advances by itself", async () => {
  // The first is vitest's name for the option, and the second Jest's.
  clock.useFakeTimers({ shouldAdvanceTime: true, advanceTimers: true } as object);
  const [page, relay, shop] = ["page", "relay", "shop"].map((name) => createBus({ name })) as [Bus, Bus, Bus];
  try {
    openShop(shop);
    join(page, relay);
    join(relay, shop);
    expect(await page.request(new Buy({ item: "jam", count: 1 }))).toMatchObject({ cents: 100 });
  } finally {
    for (const bus of [page, relay, shop]) bus.close();
    clock.useRealTimers();
  }
});
