import { Message } from "postbus";
import { expect, onTestFinished, test } from "vitest";
import * as z from "zod";
import { Net } from "../properties/net.js";
import { wire } from "../properties/raw.js";

const shape = { value: z.custom<object>(), padding: z.array(z.number()) };
const Wide = Message("Wide", shape);
const padding = Array<number>(400).fill(1);

async function relayed(value: object, change: (data: any) => void = () => {}): Promise<unknown[]> {
  const net = new Net();
  onTestFinished(() => net.close());
  const [page, relay, worker] = [net.bus("page"), net.bus("relay"), net.bus("worker")];
  const heard: unknown[] = [];
  worker.on(Wide, (message) => heard.push(message.value));
  const { ends } = wire(net, page, relay);
  wire(net, relay, worker);
  const deliver = async () => {
    await net.turn();
    for (const end of net.ends) while (end.ready) end.deliver();
  };
  while (page.peers.length < 2) await deliver();
  page.publish(new Wide({ value, padding }));
  const taped = ends[1].inbox.filter((data: any) => data.tape);
  expect(taped).toHaveLength(1);
  change(taped[0]);
  for (let hop = 0; hop < 2; hop++) await deliver();
  expect(net.errors).toEqual([]);
  return heard;
}

test("values stay with their keys when a Proxy lists integer keys out of order", async () => {
  const value = { 1: "one", 2: "two" };
  expect(await relayed(new Proxy(value, { ownKeys: () => ["2", "1"] }))).toEqual([value]);
});

test("a relay passes on a tape whose arrays have buffers of their own", async () => {
  const apart = ({ tape }: any) => {
    for (const part of ["words", "floats", "lengths"]) tape[part] = tape[part].slice();
  };
  expect(await relayed({ text: "a" }, apart)).toEqual([{ text: "a" }]);
});
