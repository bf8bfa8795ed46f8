// The picture: this bus, a branch for each link, and on it the peers that the link leads to.
import type { Bus, Link, Peer } from "../../index.js";
import { create } from "./dom.js";
import { MAX_NAME } from "./history.js";
import { clip } from "./preview.js";

const MAX_LINKS = 12;
const MAX_PEERS = 8;

export class PeerMap {
  readonly element: HTMLElement;
  readonly #bus: Bus;
  readonly #list = create("ul", { "aria-label": "Peers, by link" });
  readonly #branches = new Map<Link | undefined, HTMLElement>();
  #drawn: readonly Peer[] | undefined;

  constructor(bus: Bus) {
    this.#bus = bus;
    this.element = create("div", { class: "map" }, create("span", { class: "peer self" }, bus.name), this.#list);
  }

  paint(active: ReadonlySet<Link | undefined>): void {
    const { peers } = this.#bus;
    if (peers !== this.#drawn) this.#draw(peers);
    this.#drawn = peers;
    for (const [link, branch] of this.#branches) branch.classList.toggle("active", active.has(link));
  }

  #draw(peers: readonly Peer[]): void {
    // Links keep their places while the peers behind them are replaced.
    const groups = new Map([...this.#branches.keys()].map((link): [Link | undefined, Peer[]] => [link, []]));
    for (const peer of peers) {
      if (!groups.has(peer.link)) groups.set(peer.link, []);
      groups.get(peer.link)!.push(peer);
    }
    const links = [...groups].filter(([, behind]) => behind.length > 0);
    this.#branches.clear();
    for (const [link, behind] of links.slice(0, MAX_LINKS)) {
      const nodes = behind.slice(0, MAX_PEERS).map(nodeFor);
      if (behind.length > MAX_PEERS) nodes.push(note(`${behind.length - MAX_PEERS} more`));
      this.#branches.set(link, create("li", {}, ...nodes));
    }
    this.#list.replaceChildren(...this.#branches.values());
    if (links.length > MAX_LINKS) this.#list.append(create("li", {}, note(`${links.length - MAX_LINKS} more links`)));
    if (links.length === 0) this.#list.append(create("li", {}, note("No peers")));
  }
}

function nodeFor({ name, origin }: Peer): HTMLElement {
  const node = create("span", { class: origin === undefined ? "peer" : "peer guarded" }, clip(name, MAX_NAME));
  if (origin !== undefined && origin !== name) node.append(" ", create("small", {}, clip(origin, MAX_NAME)));
  return node;
}

function note(text: string): HTMLElement {
  return create("span", { class: "note" }, text);
}
