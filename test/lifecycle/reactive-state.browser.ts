// Vue and MobX keep state in Proxies, which structured clone refuses.
import { observable } from "mobx";
import { toWorker } from "postbus";
import { reactive, readonly, ref } from "vue";
import { describe, expect, test } from "../harness/index.js";
import { openBus, startWorker } from "./contexts.js";
import { Cart, Line, Who, type Receipt } from "./messages.js";

const STORES: Record<string, <T extends object>(state: T) => T> = {
  "Vue's reactive()": (state) => reactive(state) as typeof state,
  "Vue's ref()": (state) => ref(state).value as typeof state,
  "Vue's readonly()": (state) => readonly(reactive(state)) as typeof state,
  "MobX's observable()": (state) => observable(state),
};

const line = (item: string): Line => new Line({ item, count: 1 });
const fields = () => ({
  owner: { name: "ada", tags: ["new"] },
  lines: [line("tea")],
  prices: new Map([["tea", { cents: 250 }]]),
  coupons: new Set(["first"]),
  byShelf: { top: line("jam") },
});

function expectPlain({ received, lines, byShelf }: Receipt): void {
  const { owner, prices, coupons } = fields();
  expect(received).toStrictEqual({ owner, prices, coupons });
  expect(lines).toStrictEqual([line("tea")]);
  expect(byShelf).toStrictEqual({ top: line("jam") });
}

function pageWithWorker() {
  const bus = openBus();
  return { bus, link: bus.connect(toWorker(startWorker())) };
}

test("instances in an array or a record of a reply come back as instances", async () => {
  const { lines, byShelf } = await pageWithWorker().bus.request(new Cart(fields()));
  expect(lines[0]).toBeInstanceOf(Line);
  expect(byShelf.top).toBeInstanceOf(Line);
});

for (const [store, keep] of Object.entries(STORES)) {
  describe(`with ${store}`, () => {
    test("state in typed fields arrives as plain data", async () => {
      expectPlain(await pageWithWorker().bus.request(new Cart(keep(fields()))));
    });

    test("a message that is kept in state arrives as plain data", async () => {
      const state = keep({ draft: new Cart(fields()) });
      expectPlain(await pageWithWorker().bus.request(state.draft));
    });

    test("a bus, a link and a peer that are kept in state still work", async () => {
      const { bus, link } = pageWithWorker();
      await link.ready;
      const state = keep({ bus, link, peer: bus.peers[0]! });
      for (const to of [state.link, state.peer]) {
        expect(await state.bus.request(new Who(), { to })).toMatchObject({ name: "worker" });
      }
    });
  });
}
