// What can happen to a mesh, in any order.
import fc from "fast-check";
import { anyPlan, CALLS, NAMES, openPlan, roles, type Mesh, type Name, type Plan } from "./mesh.js";
import type { Net } from "./net.js";

type Action =
  | { act: "join"; at: number; other: number; plan: Plan }
  | {
      act: "send";
      at: number;
      name: Name;
      to: "name" | "peer" | "link" | null;
      pick: number;
      takes: number;
      times: number;
    }
  | { act: "toggle"; at: number; name: Name }
  | { act: "cut" | "unlink" | "close" | "abort" | "step" | "round" | "wait"; at: number };

const index = fc.noBias(fc.nat(59));
const name = fc.constantFrom(...NAMES);

function actions(plan: fc.Arbitrary<Plan>) {
  const plain = (...acts: string[]) => fc.record({ act: fc.constantFrom(...acts), at: index });
  const join = fc.record({ act: fc.constant("join"), at: index, other: index, plan });
  const send = fc.record({
    act: fc.constant("send"),
    at: index,
    name,
    to: fc.option(fc.constantFrom("name", "peer", "link"), { freq: 2 }),
    pick: index,
    takes: fc.constantFrom(0, 0, 7, 500, -1),
    times: fc.constantFrom(1, 1, 1, 12),
  });
  const any = fc.oneof(
    { arbitrary: join, weight: 2 },
    { arbitrary: send, weight: 12 },
    { arbitrary: fc.record({ act: fc.constant("toggle"), at: index, name }), weight: 3 },
    { arbitrary: plain("cut", "cut", "unlink", "unlink", "close"), weight: 2 },
    { arbitrary: plain("abort", "wait"), weight: 3 },
    { arbitrary: plain("step", "round"), weight: 14 },
  );
  return fc
    .tuple(fc.array(join, { maxLength: 6, size: "max" }), fc.array(any, { maxLength: 70, size: "max" }))
    .map((parts) => parts.flat() as Action[]);
}

/** Half the stories have no guarded link, since only then do rings promise that an event comes once. */
export const stories = fc.record({ given: roles, story: fc.oneof(actions(openPlan), actions(anyPlan)) });

export const ABORTED = new Error("aborted by the test");
/** Keeps the number of paths in a mesh, each of which is a route if it is guarded, small. */
const MAX_EDGES = 9;

/** Plays a story to its end, and on past every deadline. Resolves to the buses that are still open. */
export async function play(mesh: Mesh, net: Net, story: Action[]): Promise<number[]> {
  const open = new Set(mesh.buses.keys());
  const controllers: AbortController[] = [];
  for (const action of story) {
    const at = action.at % mesh.buses.length;
    const bus = mesh.buses[at]!;
    const edge = mesh.edges[action.at % mesh.edges.length];
    if (action.act === "join") {
      const other = action.other % mesh.buses.length;
      const possible = other !== at && open.has(at) && open.has(other) && mesh.edges.length < MAX_EDGES;
      if (possible) mesh.connect(at, other, action.plan);
    } else if (action.act === "send" && open.has(at)) {
      const { pick, takes } = action;
      const links = mesh.edges.flatMap(({ from, to, links: [near, far] }) =>
        from === at ? near : to === at ? far : [],
      );
      const choices = {
        name: mesh.buses.map((each) => each.name),
        peer: bus.peers,
        link: links.filter(({ state }) => state !== "closed"),
      }[action.to ?? "name"];
      const to = action.to ? choices[pick % choices.length] : undefined;
      const controller = new AbortController();
      if (CALLS.includes(action.name)) controllers.push(controller);
      const timeout = takes < 0 ? 100 + pick * 100 : undefined;
      for (let n = 0; n < action.times; n++)
        mesh.send(at, action.name, { to, signal: controller.signal, timeout }, takes);
    } else if (action.act === "toggle") mesh.toggle(at, action.name);
    else if (action.act === "cut") edge?.ends[0].cut();
    else if (action.act === "unlink") edge?.links[at % 2]!.close();
    else if (action.act === "close" && open.delete(at)) bus.close();
    else if (action.act === "abort") controllers.at(-1 - (at % 3))?.abort(ABORTED);
    else if (action.act === "step") await net.step(action.at);
    else if (action.act === "round") await net.round();
    else if (action.act === "wait") await net.pass(action.at ** 2 * 10);
  }
  // Each relay on a request's way may wait for a handler in turn.
  for (const _ of [...mesh.buses, 0]) {
    await net.settle();
    await net.pass(40_000);
  }
  await net.settle();
  return [...open];
}
