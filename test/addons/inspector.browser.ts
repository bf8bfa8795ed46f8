import { Message, type Bus } from "postbus";
import { mountInspector } from "postbus/inspector";
import { eventually, expect, fn, onTestFinished, origins, test } from "../harness/index.js";
import { Add, AddText, Note, Upload } from "./fixtures/inspected.js";
import { addWidget, addWorker, join, openBus } from "./stage.js";

const script = new URL("./fixtures/inspected-worker.ts", import.meta.url);

function inspect(bus: Bus) {
  const container = document.body.appendChild(document.createElement("div"));
  const unmount = mountInspector(bus, container);
  onTestFinished(() => [unmount(), container.remove()]);
  const root = container.firstElementChild!.shadowRoot!;
  const all = (selector: string): HTMLElement[] => [...root.querySelectorAll<HTMLElement>(selector)];
  const textOf = (row: Element): string =>
    [".kind", ".name", ".where"].map((cell) => row.querySelector(cell)!.textContent).join(" ");
  const detail = (): string => all(".detail")[0]!.textContent;
  const row = (text: string): Promise<HTMLElement> =>
    eventually(() => {
      expect(all(".row").map(textOf)).toContain(text);
      return all(".row").find((each) => textOf(each) === text)!;
    });
  return {
    container,
    unmount,
    all,
    row,
    detail,
    rows: () => all(".row").map(textOf),
    open: async (text: string) => ((await row(text)).click(), detail()),
    press: (label: string) =>
      all("button")
        .find((button) => button.textContent === label)!
        .click(),
    filter: (value: string) => Object.assign(all("input")[0]!, { value }).dispatchEvent(new Event("input")),
  };
}

function pageWithWorker() {
  const bus = openBus("page", { onError: fn() });
  return { bus, ...inspect(bus), worker: addWorker(bus, script) };
}

test("the picture shows each peer on its link, with a widget's origin, and drops one that leaves", async () => {
  const { bus, worker, all, row } = pageWithWorker();
  const branches = (): string[] => all(".map li").map((branch) => branch.textContent);
  await eventually(() => expect(branches()).toEqual(["maths"]));
  addWidget(bus, new URL("./fixtures/live-peer.ts", import.meta.url), "all");
  await eventually(() => expect(branches()).toEqual(["maths", origins.other]));
  worker.terminate();
  await eventually(() => expect(branches()).toEqual([origins.other]));
  expect(all(".self")[0]!.textContent).toBe("page");
  await row("left maths ");
});

test("a request and its reply are listed, newest first, with the time taken and their envelopes", async () => {
  const { bus, row, rows, open } = pageWithWorker();
  await bus.request(new Add({ a: 2, b: 3 }));
  expect((await row("reply Sum from maths")).querySelector(".elapsed")!.textContent).toMatch(/^[\d.]+ m?s$/);
  expect(rows().filter((text) => !text.startsWith("joined"))).toEqual(["reply Sum from maths", "request Add to maths"]);
  expect(await open("request Add to maths")).toContain("{\n  Add: {\n    a: 2,\n    b: 3\n  }\n}");
});

test("a relayed call is listed on both links, and timed on both", async () => {
  const { bus, row } = pageWithWorker();
  const caller = openBus("caller");
  join(bus, caller);
  await caller.request(new Add({ a: 1, b: 1 }));
  await row("request Add from caller");
  expect((await row("reply Sum to caller")).querySelector(".elapsed")!.textContent).toMatch(/s$/);
});

test("a refusal shows its code, its message and the field at fault", async () => {
  const { bus, open } = pageWithWorker();
  await expect(bus.request(new AddText({ a: "two", b: 3 }))).rejects.toMatchObject({ code: "invalid" });
  expect(await open("invalid Add from maths")).toMatch(/invalid: Add to "maths" failed[^]*• a: .*expected number/);
});

test("the filter keeps the rows that have all of its words", async () => {
  const { bus, row, rows, filter } = pageWithWorker();
  await bus.request(new Add({ a: 2, b: 3 }));
  await bus.request(new Note({ body: 1 }));
  await row("reply Note from maths");
  const everything = rows();
  filter("REQUEST  note");
  expect(rows()).toEqual(["request Note to maths"]);
  filter("");
  expect(rows()).toEqual(everything);
});

test("pause holds the list still, resume shows what came meanwhile, and clear empties it", async () => {
  const { bus, all, row, rows, press } = pageWithWorker();
  await bus.request(new Note({ body: 1 }));
  await row("reply Note from maths");
  const before = rows();
  press("Pause");
  await bus.request(new Add({ a: 2, b: 3 }));
  await eventually(() => expect(all(".count")[0]!.textContent).toBe("2 since pause"));
  expect(rows()).toEqual(before);
  press("Resume");
  expect(rows()).toEqual(["reply Sum from maths", "request Add to maths", ...before]);
  press("Clear");
  expect(rows()).toEqual([]);
});

test("the keyboard walks the list, and the focus stays as traffic comes", async () => {
  const { bus, all, row, detail, filter } = pageWithWorker();
  await bus.request(new Add({ a: 2, b: 3 }));
  await row("reply Sum from maths");
  filter("re");
  const list = all("[role=listbox]")[0]!;
  const press = (key: string): boolean => list.dispatchEvent(new KeyboardEvent("keydown", { key }));
  list.focus();
  press("ArrowDown");
  expect(detail()).toContain("sum: 5");
  press("End");
  expect(detail()).toContain("a: 2");

  await bus.request(new Note({ body: 1 }));
  await row("reply Note from maths");
  expect((list.getRootNode() as ShadowRoot).activeElement).toBe(list);
  press("ArrowUp");
  expect(detail()).toContain("sum: 5");
  expect(all("[aria-selected=true]").map(({ id }) => id)).toEqual([list.getAttribute("aria-activedescendant")]);
});

test("a flood makes rows for only the last 500 entries", async () => {
  const bus = openBus("page");
  const { all, row, open } = inspect(bus);
  let made = 0;
  const observer = new MutationObserver((records) => records.forEach(({ addedNodes }) => (made += addedNodes.length)));
  observer.observe(all(".list")[0]!, { childList: true });
  bus.on(Note, () => {});
  for (let body = 1; body <= 20_000; body++) bus.publish(new Note({ body }));
  await row("event Note on this bus");
  expect([made, all(".row").length, all(".count")[0]!.textContent]).toEqual([500, 500, "500 of 20000"]);
  expect(await open("event Note on this bus")).toContain("body: 20000");
});

test("a peer's markup stays text, in names, keys and values", async () => {
  const markup = "<img src=/ onerror=fail()><b>x</b>";
  const bus = openBus("page");
  const { all, open } = inspect(bus);
  const peer = openBus(markup);
  bus.handle(Note, () => {});
  join(bus, peer);
  await peer.request(new Note({ body: { [markup]: markup } }));
  expect(await open(`request Note from ${markup}`)).toContain(`"${markup}": "${markup}"`);
  expect(all(".map li")[0]!.textContent).toBe(markup);
  expect(all("img")).toEqual([]);
});

test("huge, cyclic and moved contents are shown in short", async () => {
  const { bus, open } = pageWithWorker();
  const body: Record<string, unknown> = { text: "x".repeat(2_000_000), list: Array.from({ length: 100_000 }) };
  body.self = body;
  await bus.request(new Note({ body }));
  await bus.request(new Upload({ bytes: new Uint8Array(1000) }));
  const note = await open("request Note to maths");
  expect(note).toMatch(/2000000 characters[^]*99970 more[^]*self: \[circular\]/);
  expect(note.length).toBeLessThan(2000);
  expect(await open("request Upload to maths")).toContain("bytes: Uint8Array(moved)");
});

test("the page's styles do not reach it", async () => {
  const bus = openBus("page");
  const { all, row } = inspect(bus);
  const Tick = Message("Tick");
  bus.on(Tick, () => {});
  bus.publish(new Tick());
  await row("event Tick on this bus");
  const properties = ["color", "font", "display", "letter-spacing", "text-transform", "direction", "visibility"];
  const looks = (): string[] =>
    all("section, .row, .name, button, input").flatMap((element) => {
      const style = getComputedStyle(element);
      return [...properties.map((name) => style.getPropertyValue(name)), String(element.clientHeight)];
    });
  const before = looks();
  const style = document.head.appendChild(document.createElement("style"));
  onTestFinished(() => style.remove());
  style.textContent = `
    * { color: red !important; font: italic 40px serif !important; letter-spacing: 9px !important;
        text-transform: uppercase !important; direction: rtl !important }
    div > *, section, button, .row { display: none !important; visibility: hidden !important }`;
  expect(looks()).toEqual(before);
});

test("a page can choose light or dark for it", () => {
  const { all, container } = inspect(openBus("page"));
  const backgrounds = ["light", "dark"].map((scheme) => {
    container.style.setProperty("--postbus-color-scheme", scheme);
    return getComputedStyle(all("section")[0]!).backgroundColor;
  });
  expect(backgrounds).toEqual(["rgb(255, 255, 255)", "rgb(22, 25, 35)"]);
});

test("the add-ons break no rule of a strict CSP", async () => {
  const policy = `default-src 'none'; script-src 'self'; connect-src ${origins.home}; require-trusted-types-for 'script'`;
  const report = new Promise((resolve) => addEventListener("message", ({ data }) => data.violations && resolve(data)));
  addWidget(openBus("page"), new URL("./fixtures/strict-widget.ts", import.meta.url), "all", {
    headers: { "content-security-policy": policy },
  });
  expect(await report).toEqual({ violations: [], display: "grid" });
});

test("the undo removes it and its taps, and leaves the element's own children", () => {
  const undos = [fn(), fn()];
  const bus: Bus = { ...openBus("page"), observe: () => undos[0]!, onPeer: () => undos[1]! };
  const { container, unmount } = inspect(bus);
  container.append("kept");
  unmount();
  expect(container.innerHTML).toBe("kept");
  for (const undo of undos) expect(undo).toHaveBeenCalledTimes(1);
});

test("a missing element throws at once", () => {
  expect(() => mountInspector(openBus("page"), null as never)).toThrow("takes an element that exists");
});
