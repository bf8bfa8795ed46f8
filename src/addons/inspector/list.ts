// The list of entries, newest first. It is one tab stop, so rows can come and go without taking the focus with them.
import { create } from "./dom.js";
import type { Entry } from "./history.js";

const STEPS: Record<string, number | undefined> = {
  ArrowDown: 1,
  ArrowUp: -1,
  PageDown: 10,
  PageUp: -10,
  End: Infinity,
  Home: -Infinity,
};

export class List {
  readonly element = create("div", { class: "list", role: "listbox", tabindex: "0", "aria-label": "Traffic" });
  readonly #onSelect: (entry: Entry) => void;
  #rows = new Map<Entry, HTMLElement>();
  #selected: Entry | undefined;

  constructor(onSelect: (entry: Entry) => void) {
    this.#onSelect = onSelect;
    this.element.addEventListener("keydown", (event) => this.#onKey(event));
    // On pressing as well, since in busy traffic the row has moved on by the time of the click.
    for (const type of ["mousedown", "click"]) {
      this.element.addEventListener(type, ({ target }) => {
        for (const [entry, row] of this.#rows) if (row.contains(target as Node)) this.#select(entry);
      });
    }
  }

  /** `entries` come oldest first. Rows that stay are left alone. */
  show(entries: readonly Entry[]): void {
    const before = this.#rows;
    this.#rows = new Map(entries.map((entry) => [entry, before.get(entry) ?? rowFor(entry)]));
    for (const [entry, row] of before) if (!this.#rows.has(entry)) row.remove();
    let below: HTMLElement | null = null;
    for (const [entry, row] of this.#rows) {
      if (!before.has(entry)) this.element.insertBefore(row, below);
      below = row;
    }
    this.#mark();
  }

  #onKey(event: KeyboardEvent): void {
    const step = STEPS[event.key];
    if (step === undefined || this.#rows.size === 0) return;
    event.preventDefault();
    const entries = [...this.#rows.keys()].reverse();
    const entry = entries[Math.max(0, Math.min(entries.indexOf(this.#selected!) + step, entries.length - 1))]!;
    this.#select(entry);
    this.#rows.get(entry)!.scrollIntoView({ block: "nearest" });
  }

  #select(entry: Entry): void {
    this.#rows.get(this.#selected!)?.setAttribute("aria-selected", "false");
    this.#selected = entry;
    this.#mark();
    this.#onSelect(entry);
  }

  #mark(): void {
    const row = this.#rows.get(this.#selected!);
    row?.setAttribute("aria-selected", "true");
    if (row) this.element.setAttribute("aria-activedescendant", row.id);
    else this.element.removeAttribute("aria-activedescendant");
  }
}

function rowFor({ serial, time, kind, name, where, elapsed, code }: Entry): HTMLElement {
  return create(
    "div",
    { id: `entry-${serial}`, class: `row ${code ? "error" : kind}`, role: "option", "aria-selected": "false" },
    create("span", { class: "time" }, clockTime(time)),
    create("span", { class: "kind" }, code ?? kind),
    create("span", { class: "name" }, name),
    create("span", { class: "where" }, where),
    create("span", { class: "elapsed" }, elapsed === undefined ? "" : duration(elapsed)),
  );
}

export function clockTime(time: number): string {
  return new Date(time - new Date(time).getTimezoneOffset() * 60_000).toISOString().slice(11, 23);
}

export function duration(milliseconds: number): string {
  if (milliseconds >= 1000) return `${(milliseconds / 1000).toFixed(2)} s`;
  return `${milliseconds.toFixed(milliseconds < 10 ? 1 : 0)} ms`;
}
