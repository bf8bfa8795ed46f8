// The inspector's parts put together, with the filter, pause and the detail of the chosen entry.
import type { Bus } from "../../index.js";
import { create } from "./dom.js";
import type { Entry, History } from "./history.js";
import { clockTime, duration, List } from "./list.js";
import { PeerMap } from "./peer-map.js";

export class Panel {
  readonly element: HTMLElement;
  readonly #history: History;
  readonly #map: PeerMap;
  readonly #list = new List((entry) => this.#showDetail(entry));
  readonly #filter = create("input", { type: "search", "aria-label": "Filter" }) as HTMLInputElement;
  readonly #pause = create("button", { type: "button" }, "Pause");
  readonly #count = create("span", { class: "count note" });
  readonly #detail = create("div", { class: "detail", role: "region", tabindex: "0", "aria-label": "Detail" });
  /** What the list showed when it was paused. The history goes on. */
  #frozen: { entries: Entry[]; total: number } | undefined;

  constructor(bus: Bus, history: History) {
    this.#history = history;
    this.#map = new PeerMap(bus);
    const clear = create("button", { type: "button" }, "Clear");
    this.element = create(
      "section",
      { "aria-label": `Inspector of ${bus.name}` },
      this.#map.element,
      create("div", { class: "tools" }, this.#filter, this.#pause, clear, this.#count),
      this.#list.element,
      this.#detail,
    );
    this.#filter.placeholder = "Filter by class or peer";
    this.#showDetail(undefined);

    this.#filter.addEventListener("input", () => this.#paintList());
    this.#pause.addEventListener("click", () => {
      this.#frozen = this.#frozen ? undefined : { entries: history.entries(), total: history.total };
      this.#pause.textContent = this.#frozen ? "Resume" : "Pause";
      this.#paintList();
    });
    clear.addEventListener("click", () => {
      history.clear();
      this.#frozen &&= { entries: [], total: history.total };
      this.#showDetail(undefined);
      this.#paintList();
    });
  }

  /** Returns whether there has been traffic since the last paint. */
  paint(): boolean {
    const active = this.#history.takeActive();
    this.#map.paint(active);
    this.#paintList();
    return active.size > 0;
  }

  #paintList(): void {
    const { total } = this.#history;
    const words = this.#filter.value.toLowerCase().split(/\s+/).filter(Boolean);
    const entries = (this.#frozen?.entries ?? this.#history.entries()).filter((entry) => matches(entry, words));
    this.#list.show(entries);
    this.#count.textContent = this.#frozen
      ? `${total - this.#frozen.total} since pause`
      : `${entries.length} of ${total}`;
  }

  #showDetail(entry: Entry | undefined): void {
    if (!entry)
      return this.#detail.replaceChildren(create("p", { class: "note" }, "Choose a row to see its envelope."));
    const { kind, name, where, time, call, elapsed, detail } = entry;
    const facts = [clockTime(time)];
    if (call !== undefined) facts.push(`call ${call}`);
    if (elapsed !== undefined) facts.push(`after ${duration(elapsed)}`);
    this.#detail.replaceChildren(
      create("p", {}, create("b", {}, name), ` ${kind} ${where}`),
      create("p", { class: "note" }, facts.join(" · ")),
      create("pre", {}, detail || "No envelope."),
    );
  }
}

function matches({ name, kind, where, code }: Entry, words: readonly string[]): boolean {
  if (words.length === 0) return true;
  const text = `${name} ${kind} ${where} ${code ? `error ${code}` : ""}`.toLowerCase();
  return words.every((word) => text.includes(word));
}
