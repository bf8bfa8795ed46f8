// A mesh of buses that records what reaches them, and a model of where the lists let a message go.
import fc from "fast-check";
import { Message, toPort, type Allow, type Bus, type Link, type Peer } from "postbus";
import * as z from "zod";
import { Said } from "../bus/messages.js";
import type { End, Net } from "./net.js";

const job = { n: z.number(), takes: z.number().default(0) };
export const classes = {
  Find: Message("Find", job, { reply: Said }),
  Save: Message("Save", job, { reply: Said }),
  List: Message("List", job, { stream: Said }),
  Ping: Message("Ping", job),
  Pong: Message("Pong", job),
};
export type Name = keyof typeof classes;
export const CALLS: Name[] = ["Find", "Save", "List"];
export const EVENTS: Name[] = ["Ping", "Pong"];
export const NAMES = [...CALLS, ...EVENTS];
/** More than a stream's first window, so that credit has to travel back. */
export const ITEMS = 20;

export type Terms = undefined | "all" | { incoming: Name[]; outgoing: Name[] };

export interface Plan {
  near: Terms;
  far: Terms;
  json: boolean;
}

export interface Edge extends Plan {
  from: number;
  to: number;
  ends: [End, End];
  links: [Link, Link];
}

export interface Arrival {
  at: number;
  n: number;
  sender: Peer;
}

const most = fc.subarray(NAMES, { maxLength: 3 }).map((out) => NAMES.filter((name) => !out.includes(name)));
const lists = fc.record({ incoming: most, outgoing: most }, { noNullPrototype: true });
const terms = fc.oneof(fc.constant<Terms>(undefined), fc.constant<Terms>("all"), lists);
export const openPlan = fc.constant<Plan>({ near: undefined, far: undefined, json: false });
export const anyPlan = fc.oneof(
  { arbitrary: openPlan, weight: 3 },
  { arbitrary: fc.record<Plan>({ near: terms, far: terms, json: fc.constant(false) }), weight: 3 },
  { arbitrary: fc.record<Plan>({ near: lists, far: lists, json: fc.constant(true) }), weight: 1 },
);
/** What each bus handles and hears. */
export const roles = fc.array(fc.subarray(NAMES), { minLength: 2, maxLength: 6, size: "max" });

export function lets(side: Terms, way: "incoming" | "outgoing", name: string): boolean {
  return typeof side !== "object" || side[way].includes(name as Name);
}

function allowOf(side: Terms): Allow | undefined {
  if (typeof side !== "object") return side;
  return { incoming: side.incoming.map((name) => classes[name]), outgoing: side.outgoing.map((name) => classes[name]) };
}

export class Mesh {
  readonly buses: Bus[];
  readonly edges: Edge[] = [];
  readonly arrivals: Arrival[] = [];
  readonly sent: { from: number; name: Name }[] = [];
  /** Each call's outcome: the buses that its answers came from, or the error. */
  readonly outcomes = new Map<number, number[] | Error>();
  readonly running = new Set<number>();
  readonly #undos = new Map<string, () => void>();
  readonly #net: Net;

  constructor(net: Net, given: Name[][]) {
    this.#net = net;
    this.buses = given.map((_, at) => net.bus(`${at}`));
    for (const [at, names] of given.entries()) for (const name of names) this.toggle(at, name);
  }

  has(at: number, name: Name): boolean {
    return this.#undos.has(at + name);
  }

  toggle(at: number, name: Name): void {
    const undo = this.#undos.get(at + name);
    undo?.();
    if (undo) this.#undos.delete(at + name);
    else this.#undos.set(at + name, this.#serve(at, name));
  }

  connect(from: number, to: number, plan: Plan): void {
    const ends = this.#net.channel();
    const attach = (at: number, end: End, side: Terms) =>
      this.buses[at]!.connect(toPort(end.port(true), { json: plan.json }), { allow: allowOf(side) });
    const links: Edge["links"] = [attach(from, ends[0], plan.near), attach(to, ends[1], plan.far)];
    this.edges.push({ ...plan, from, to, ends, links });
  }

  /** Returns the message's number. A handler `takes` that long, or with -1 runs until it is cancelled. */
  send(from: number, name: Name, options: Parameters<Bus["request"]>[1] = {}, takes = 0): number {
    const bus = this.buses[from]!;
    const n = this.sent.push({ from, name }) - 1;
    const message = new classes[name]({ n, takes });
    const collect = async (): Promise<Said[]> => {
      if (name !== "List") return [await bus.request(message as InstanceType<typeof classes.Find>, options)];
      const items: Said[] = [];
      for await (const item of bus.stream(message as InstanceType<typeof classes.List>, options)) items.push(item);
      return items;
    };
    if (EVENTS.includes(name)) bus.publish(message, options);
    else {
      void collect().then(
        (answers) =>
          this.outcomes.set(
            n,
            answers.map((said, at) => (said.n === n + at ? Number(said.by) : NaN)),
          ),
        (error: Error) => this.outcomes.set(n, error),
      );
    }
    return n;
  }

  reached(n: number): number[] {
    return this.arrivals.flatMap((each) => (each.n === n ? each.at : [])).sort((a, b) => a - b);
  }

  /** The cost of the best way to each bus that a class can reach: 100 for a guarded link, and 1 for any. */
  costs(from: number, name: Name, edges = this.edges): Map<number, number> {
    const costs = new Map([[from, 0]]);
    const relax = (a: number, b: number, out: Terms, into: Terms) => {
      const cost = (costs.get(a) ?? Infinity) + (out || into ? 101 : 1);
      if (lets(out, "outgoing", name) && lets(into, "incoming", name) && cost < (costs.get(b) ?? Infinity)) {
        costs.set(b, cost);
      }
    };
    for (const _ of this.buses) {
      for (const edge of edges) {
        relax(edge.from, edge.to, edge.near, edge.far);
        relax(edge.to, edge.from, edge.far, edge.near);
      }
    }
    return costs;
  }

  /** Whether one of the `suspects` is part of a ring. */
  hasRing(edges: Edge[], suspects = edges): boolean {
    return suspects.some((suspect) => {
      const others = edges.flatMap((edge) => (edge === suspect ? [] : { ...edge, near: undefined, far: undefined }));
      return this.costs(suspect.from, "Ping", others).has(suspect.to);
    });
  }

  hasGuardedRing(edges: Edge[]): boolean {
    return this.hasRing(
      edges,
      edges.filter(({ near, far }) => near || far),
    );
  }

  #serve(at: number, name: Name): () => void {
    const bus = this.buses[at]!;
    const by = `${at}`;
    const work = async (n: number, takes: number, sender: Peer, signal: AbortSignal) => {
      this.arrivals.push({ at, n, sender });
      if (takes === 0) return;
      this.running.add(n);
      await new Promise((resolve) =>
        takes < 0 ? signal.addEventListener("abort", resolve) : setTimeout(resolve, takes),
      );
      this.running.delete(n);
    };
    if (name === "Ping" || name === "Pong") {
      return bus.on(classes[name] as typeof classes.Ping, ({ n }, { sender }) => this.arrivals.push({ at, n, sender }));
    }
    if (name === "List") {
      return bus.handle(classes.List, ({ n, takes }, { sender, signal }) => {
        const worked = work(n, takes, sender, signal);
        return (async function* () {
          await worked;
          for (let item = 0; item < ITEMS; item++) yield new Said({ by, n: n + item });
        })();
      });
    }
    return bus.handle(classes[name] as typeof classes.Find, async ({ n, takes }, { sender, signal }) => {
      await work(n, takes, sender, signal);
      return new Said({ by, n });
    });
  }
}
