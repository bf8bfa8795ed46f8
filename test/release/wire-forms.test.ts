// Chains of buses of both releases, with a tap on each port to see which forms cross.
import * as current from "postbus";
import * as release from "postbus-release";
import { expect, onTestFinished, test } from "vitest";
import { eventually } from "../harness/wait.js";
import { show } from "./generated/outcome.js";
import { declare } from "./survey.js";

const releases = { new: current, old: release };
const LARGE = 300;

async function chainOf(ages: (keyof typeof releases)[]) {
  const errors: unknown[] = [];
  const stops = ages.map((age, index) => {
    const postbus = releases[age];
    const bus = postbus.createBus({ name: `bus ${index}`, onError: (error) => void errors.push(error) });
    onTestFinished(() => bus.close());
    return { postbus, bus, ...declare(postbus) };
  });
  const [near, far] = [stops[0]!, stops.at(-1)!];
  const heard: string[] = [];
  far.bus.handle(far.Survey, (survey) => survey);
  far.bus.handle(far.Watch, function* ({ sizes }) {
    for (const size of sizes) yield far.survey(size);
  });
  far.bus.on(far.Survey, (survey) => void heard.push(show(survey)));

  /** For each end of each link, what it has posted. */
  const taps = stops.slice(1).flatMap((stop, index) => {
    const { port1, port2 } = new MessageChannel();
    return [tapped(stops[index]!, port1), tapped(stop, port2)];
  });
  await eventually(() =>
    expect([near.bus.peers.length, far.bus.peers.length]).toEqual([ages.length - 1, ages.length - 1]),
  );
  onTestFinished(() => expect(errors).toEqual([]));
  return { near, heard, taps };
}

function tapped({ postbus, bus }: { postbus: typeof current; bus: current.Bus }, port: MessagePort) {
  const tap = { kinds: new Set<unknown>(), count: 0 };
  const post = port.postMessage.bind(port);
  port.postMessage = (data: any, transfer?: any) => {
    tap.kinds.add(data.kind);
    tap.count++;
    post(data, transfer);
  };
  bus.connect(postbus.toPort(port));
  return tap;
}

for (const ages of [
  ["new", "old"],
  ["old", "new"],
  ["new", "old", "new"],
  ["old", "new", "old"],
  ["new", "new", "old"],
  ["old", "new", "new"],
] as const) {
  const chain = ages.join(" to ");
  /** The taps at both ends of each link that has an old bus on it. */
  const besideOld = <T>(taps: T[]) => taps.filter((_, at) => ages.slice(at >> 1, (at >> 1) + 2).includes("old"));

  test(`from ${chain}, a large request and its reply arrive exactly, as "packed" beside an old bus`, async () => {
    const { near, taps } = await chainOf([...ages]);
    expect(show(await near.bus.request(near.survey(LARGE)))).toBe(show(near.survey(LARGE)));
    for (const { kinds } of besideOld(taps)) expect([...kinds]).toContain("packed");
  });

  test(`from ${chain}, floods of requests, events and items arrive exactly and in order`, async () => {
    const { near, heard } = await chainOf([...ages]);
    const sizes = Array.from({ length: 300 }, (_, n) => (n === 280 ? 100 : n % 2));
    const surveys = sizes.map(near.survey);
    const expected = surveys.map((survey) => show(survey));

    for (const survey of surveys) near.bus.publish(survey);
    const replies = await Promise.all(surveys.map((survey) => near.bus.request(survey)));
    const items = [];
    for await (const item of near.bus.stream(new near.Watch({ sizes }))) items.push(show(item));

    expect(heard).toEqual(expected);
    expect(replies.map((reply) => show(reply))).toEqual(expected);
    expect(items).toEqual(expected);
  });

  test(`from ${chain}, a flood of small requests and their replies cross in batches`, async () => {
    const { near, taps } = await chainOf([...ages]);
    const survey = near.survey(0);
    await Promise.all(Array.from({ length: 1000 }, () => near.bus.request(survey)));
    for (const { count } of taps) expect(count).toBeLessThan(1000);
  });
}
