import { expose, proxy, wrap } from "comlink";
import { expect, onTestFinished, test } from "../harness/index.js";
import { Counter, Lent } from "./fixtures/live-messages.js";
import { join, openBus } from "./stage.js";

/** What a receiver gets for a value that Comlink itself has exposed and wrapped. */
async function passedOn(exposed: object): Promise<any> {
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port1.close());
  expose(exposed, port1);
  const [sender, receiver] = [openBus("sender"), openBus("receiver")];
  const received = new Promise<Lent>((resolve) => receiver.on(Lent, resolve));
  join(sender, receiver);
  sender.publish(new Lent({ value: wrap<object>(port2) }));
  return (await received).value;
}

test("the methods of a remote from Comlink's wrap() can be called, and so can a wrapped function", async () => {
  expect(await (await passedOn(new Counter())).add(2)).toBe(2);
  expect(await (await passedOn((value: number) => value * 2))(4)).toBe(8);
});

test("such a remote takes and gives live values", async () => {
  const remote = await passedOn({
    visit: async (callback: (value: number) => Promise<number>) => (await callback(1)) + 1,
    addTo: (counter: Counter) => counter.add(5),
    newCounter: () => proxy(new Counter()),
  });
  expect(await remote.visit(proxy((value: number) => value * 10))).toBe(11);
  expect(await remote.addTo(proxy(new Counter()))).toBe(5);
  expect(await (await remote.newCounter()).add(3)).toBe(3);
});

test("what Comlink would allow beyond its methods is still refused", async () => {
  const remote = await passedOn({ secret: "kept", inner: { run: () => "ran" } });
  for (const call of [remote.valueOf, remote.constructor, remote.__lookupGetter__, remote.inner.run]) {
    await expect(call()).rejects.toThrow("can only be called");
  }
});
