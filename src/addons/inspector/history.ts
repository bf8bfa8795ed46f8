// What the inspector remembers. An entry holds only short text, so it keeps no envelope, error or peer alive.
import type { Bus, BusError, Link, Peer, Traffic } from "../../index.js";
import { clip, preview } from "./preview.js";
import { Stopwatch } from "./stopwatch.js";

const MAX_ENTRIES = 500;
const MAX_ISSUES = 20;
export const MAX_NAME = 80;

export interface Entry {
  /** Counts from 1. */
  serial: number;
  /** As `Date.now()` gives it. */
  time: number;
  kind: Traffic["kind"] | "joined" | "left";
  name: string;
  /** Such as `from auth`. */
  where: string;
  call?: number;
  /** Milliseconds since the call's request. */
  elapsed?: number;
  code?: string;
  detail: string;
}

export class History {
  /** How many entries there have ever been. */
  total = 0;
  readonly #bus: Bus;
  readonly #stopwatch = new Stopwatch();
  /** It outlasts the peers, whose going is just when a name is wanted. */
  readonly #names = new WeakMap<Link, string>();
  #named: readonly Peer[] | undefined;
  #ring: Entry[] = [];
  #active = new Set<Link | undefined>();

  constructor(bus: Bus) {
    this.#bus = bus;
  }

  /** Oldest first. */
  entries(): Entry[] {
    const oldest = this.total % MAX_ENTRIES;
    return [...this.#ring.slice(oldest), ...this.#ring.slice(0, oldest)].filter(Boolean);
  }

  clear(): void {
    this.#ring = [];
  }

  /** The links that have had traffic since the last time that this was called. */
  takeActive(): ReadonlySet<Link | undefined> {
    const active = this.#active;
    this.#active = new Set();
    return active;
  }

  addTraffic(traffic: Traffic): void {
    const { direction, kind, link, envelope, error } = traffic;
    // Printed now: later the envelope may have been changed or moved.
    const content = envelope === undefined ? "" : preview(envelope);
    this.#active.add(link);
    this.#add({
      serial: this.total + 1,
      time: Date.now(),
      kind,
      name: clip(traffic.name, MAX_NAME),
      where: link ? `${direction === "in" ? "from" : "to"} ${this.#nameOf(link)}` : "on this bus",
      call: traffic.id,
      elapsed: this.#stopwatch.read(traffic, performance.now()),
      code: error?.code,
      detail: error ? `${explain(error)}\n\n${content}`.trimEnd() : content,
    });
  }

  addPeer({ name, origin }: Peer, kind: "joined" | "left"): void {
    const detail = preview({ name, origin });
    this.#add({ serial: this.total + 1, time: Date.now(), kind, name: clip(name, MAX_NAME), where: "", detail });
    this.#learnNames();
  }

  #add(entry: Entry): void {
    this.#ring[this.total++ % MAX_ENTRIES] = entry;
  }

  #nameOf(link: Link): string {
    if (!this.#names.has(link)) this.#learnNames();
    return this.#names.get(link) ?? "a link";
  }

  /** A packet names only its link, so a link is called after the first peer behind it. */
  #learnNames(): void {
    const { peers } = this.#bus;
    if (peers === this.#named) return;
    this.#named = peers;
    for (const { link, name } of [...peers].reverse()) if (link) this.#names.set(link, clip(name, MAX_NAME));
  }
}

function explain({ code, message, issues }: BusError): string {
  const lines = issues.slice(0, MAX_ISSUES).map((issue) => clip(`• ${issue.path.join(".")}: ${issue.message}`, 200));
  return [`${code}: ${clip(message, 1000)}`, ...lines].join("\n");
}
