import fc from "fast-check";
import { BusError } from "postbus";
import { expect, test, vi } from "vitest";
import { coreOf, unfinished } from "../trust/inside.js";
import { check, patience } from "./check.js";
import { ABORTED, play, stories } from "./churn.js";
import { anyPlan, CALLS, EVENTS, ITEMS, lets, Mesh, NAMES, roles, type Edge, type Name } from "./mesh.js";

const ROUTING_CODES = ["no-handler", "forbidden", "connect-failed", "disconnected", "closed", "timeout"];

const ascending = (numbers: number[]) => numbers.toSorted((a, b) => a - b);

function expectListsHeld(mesh: Mesh): void {
  for (const { ends, near, far } of mesh.edges) {
    for (const [end, side] of [[ends[0], near] as const, [ends[1], far] as const]) {
      const { packets } = end;
      const sent = packets.filter(({ kind }) => kind === "request" || kind === "event");
      const told = packets.flatMap(({ routes = [] }) => routes).flatMap(({ handles, hears }) => [...handles, ...hears]);
      expect(sent.filter(({ envelope }) => !lets(side, "outgoing", Object.keys(envelope)[0]!))).toEqual([]);
      expect(told.filter((name) => !lets(side, "incoming", name))).toEqual([]);
    }
  }
  for (const { at, n, sender } of mesh.arrivals) {
    const { from, name } = mesh.sent[n]!;
    if (!mesh.costs(from, name).has(at)) expect.fail(`${name} went from ${from} to ${at}, against the lists.`);
    if (sender.origin === undefined && sender.name !== `${from}`) expect.fail(`${from} passed for ${sender.name}.`);
  }
}

function expectOneOutcomeEach(mesh: Mesh): void {
  for (const [n, { name }] of mesh.sent.entries()) {
    if (!CALLS.includes(name)) continue;
    const [outcome, reached] = [mesh.outcomes.get(n), mesh.reached(n)];
    expect(reached.length, `runs of call ${n}`).toBeLessThanOrEqual(1);
    if (outcome instanceof BusError) expect(ROUTING_CODES, outcome.message).toContain(outcome.code);
    else if (outcome !== ABORTED) expect(outcome).toEqual(Array(name === "List" ? ITEMS : 1).fill(reached[0]));
  }
  for (const { packets } of mesh.edges.flatMap(({ ends }) => ends)) {
    const ended = packets.filter(({ kind }) => /^(reply|end|error|failure)$/.test(kind)).map(({ id }) => id);
    expect(ended).toEqual([...new Set(ended)]);
  }
}

function expectNoLoops(mesh: Mesh): void {
  for (const { packets } of mesh.edges.flatMap(({ ends }) => ends)) {
    expect(packets.filter(({ via = [] }) => new Set(via).size < via.length)).toEqual([]);
  }
  if (mesh.hasGuardedRing(mesh.edges)) return;
  const arrivals = mesh.arrivals.map(({ at, n }) => `${n} at ${at}`);
  expect(arrivals).toEqual([...new Set(arrivals)]);
}

/** What each bus got from each other one, of the messages that `counts`, came in the order sent. */
function expectOrder(mesh: Mesh, counts: (n: number) => boolean): void {
  const last = new Map<string, number>();
  for (const { at, n } of mesh.arrivals.filter((arrival) => counts(arrival.n))) {
    const way = `from ${mesh.sent[n]!.from} to ${at}`;
    if (n < (last.get(way) ?? 0)) expect.fail(`Message ${last.get(way)} overtook ${n} ${way}.`);
    last.set(way, n);
  }
}

/** Message `n` went where the model says: an event to all that hear it, a call to one of the best handlers. */
function expectDelivered(mesh: Mesh, n: number, edges: Edge[], anyHandler = false): void {
  const { from, name } = mesh.sent[n]!;
  const able = [...mesh.costs(from, name, edges)].filter(([at]) => mesh.has(at, name));
  const reached = mesh.reached(n);
  const about = `${name} ${n} from ${from}`;
  if (EVENTS.includes(name)) {
    const once = mesh.hasGuardedRing(edges) ? [...new Set(reached)] : reached;
    expect(once, about).toEqual(ascending(able.map(([at]) => at)));
  } else if (able.length === 0) expect(mesh.outcomes.get(n), about).toBeInstanceOf(BusError);
  else {
    const least = Math.min(...able.map(([, cost]) => cost));
    const best = able.filter(([, cost]) => anyHandler || cost === least).map(([at]) => at);
    expect(best, about).toContain((mesh.outcomes.get(n) as number[])[0]);
  }
}

test("through joins, cuts, aborts and delays, every call settles once and nothing is left", patience, async () => {
  await check(250, stories, async ({ given, story }, net) => {
    const mesh = new Mesh(net, given);
    await play(mesh, net, story);
    expectOneOutcomeEach(mesh);
    expectListsHeld(mesh);
    expectNoLoops(mesh);
    if (!mesh.hasRing(mesh.edges)) expectOrder(mesh, (n) => EVENTS.includes(mesh.sent[n]!.name));
    expect(net.errors.filter((error) => !ROUTING_CODES.includes((error as BusError).code))).toEqual([]);
    expect([vi.getTimerCount(), mesh.running.size, ...mesh.buses.map(unfinished)].filter(Boolean)).toEqual([]);

    for (const { ends } of mesh.edges) ends[0].cut();
    await net.settle();
    expect(mesh.buses.map((bus) => coreOf(bus).table.best.size + bus.peers.length)).toEqual(given.map(() => 1));
    expect(vi.getTimerCount()).toBe(0);
  });
});

test("whatever a mesh has been through, it then routes as its links and lists say", patience, async () => {
  await check(120, stories, async ({ given, story }, net) => {
    const mesh = new Mesh(net, given);
    const open = await play(mesh, net, story);
    const edges = mesh.edges.filter(({ links }) => links[0].state === "open");
    const probes = open.flatMap((from) => [...NAMES, ...NAMES].map((name) => mesh.send(from, name)));
    await play(mesh, net, []);
    for (const n of probes) expectDelivered(mesh, n, edges);
    if (!mesh.hasRing(edges)) expectOrder(mesh, (n) => n >= probes[0]!);
  });
});

const startUps = fc.record({
  given: roles,
  links: fc.array(fc.tuple(fc.nat(59), anyPlan), { minLength: 5, maxLength: 5 }),
  script: fc.array(fc.oneof(fc.noBias(fc.nat(59)), fc.tuple(fc.nat(5), fc.constantFrom(...NAMES))), {
    maxLength: 120,
    size: "max",
  }),
});

test("in a tree whose links open in any order, start-up loses nothing and keeps the order", patience, async () => {
  await check(150, startUps, async ({ given, links, script }, net) => {
    const mesh = new Mesh(net, given);
    for (let at = 1; at < given.length; at++) mesh.connect(links[at - 1]![0] % at, at, links[at - 1]![1]);
    for (const line of script) {
      if (typeof line !== "number") mesh.send(line[0] % given.length, line[1]);
      else if (line < 8) await net.pass(4);
      else await net.step(line);
    }
    await play(mesh, net, []);
    for (const n of mesh.sent.keys()) expectDelivered(mesh, n, mesh.edges, true);
    // Given a choice, a relay may pick a handler that the sender has yet to hear of, and still holds events for.
    const hasChoice = (name: Name) => CALLS.includes(name) && given.filter((names) => names.includes(name)).length > 1;
    expectOrder(mesh, (n) => !hasChoice(mesh.sent[n]!.name));
    expect(net.errors).toEqual([]);
  });
});
