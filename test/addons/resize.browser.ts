import type { Bus, Link } from "postbus";
import { followSize, reportSize, Resized } from "postbus/resize";
import { eventually, expect, nextTask, onTestFinished, test } from "../harness/index.js";
import { Fill, StopReporting } from "./fixtures/size-messages.js";
import { addWidget, join, openBus } from "./stage.js";

const script = new URL("./fixtures/sized-widget.ts", import.meta.url);
const allow = { incoming: [Resized], outgoing: [Fill, StopReporting] };

interface Embedded {
  bus: Bus;
  link: Link;
  iframe: HTMLIFrameElement;
  stop: () => void;
  fill: (...heights: number[]) => Promise<void>;
  reaches: (height: number) => Promise<void>;
}

/** The widget has a header of 50 pixels above an article of 70. */
function embed(query: Record<string, string> = {}, bus = openBus("host")): Embedded {
  const { iframe, link } = addWidget(bus, script, allow, { query });
  return {
    bus,
    link,
    iframe,
    stop: followSize(bus, link, iframe),
    fill: (...heights) => bus.request(new Fill({ heights }), { to: link }),
    reaches: (height) => eventually(() => expect(iframe.clientHeight).toBe(height)),
  };
}

function heightsHeard(bus: Bus): number[] {
  const heights: number[] = [];
  bus.on(Resized, ({ height }) => heights.push(height));
  return heights;
}

/** No event says that nothing more will happen: this waits for sixty of the widget's own frames without a report. */
async function settled({ bus, iframe, fill }: Embedded, article = 70): Promise<number> {
  const heights = heightsHeard(bus);
  await eventually(() => expect(heights).not.toEqual([]));
  for (let count = 0; count < heights.length;) {
    count = heights.length;
    expect(count).toBeLessThan(25);
    await fill(...Array.from({ length: 60 }, () => article));
  }
  return iframe.clientHeight;
}

test("an iframe grows and shrinks with its content", async () => {
  const { fill, reaches } = embed();
  await reaches(120);
  await fill(900);
  await reaches(950);
  await fill(10);
  await reaches(60);
});

test("the body's margins count, and a fraction is rounded up", async () => {
  await embed({ css: "html body { margin: 8px } article { height: 70.25px }" }).reaches(137);
});

test("an element can be measured in place of the document, down to nothing and back", async () => {
  const { fill, reaches } = embed({ article: "" });
  await reaches(70);
  await fill(0);
  await reaches(0);
  await fill(200);
  await reaches(200);
});

test("an animation is followed to its last frame", async () => {
  const { fill, reaches } = embed();
  await fill(...Array.from({ length: 30 }, (_, frame) => 110 + frame * 10));
  await reaches(450);
});

test("text that wraps anew at another width changes the height", async () => {
  const { iframe, reaches } = embed({ css: "@media (max-width: 250px) { article { height: 140px } }" });
  await reaches(120);
  iframe.style.width = "200px";
  await reaches(190);
});

test("a reloaded widget is followed", async () => {
  const { iframe, fill, reaches } = embed();
  await fill(400);
  await reaches(450);
  iframe.setAttribute("src", iframe.src);
  await reaches(120);
  await fill(300);
  await reaches(350);
});

test("a host that starts to follow late gets the present height", async () => {
  const bus = openBus("host");
  const { iframe, link } = addWidget(bus, script, allow);
  await bus.request(new Fill({ heights: [200, 200] }));
  followSize(bus, link, iframe);
  await eventually(() => expect(iframe.clientHeight).toBe(250));
});

test("a border-box iframe gets room for its border and padding", async () => {
  const { iframe } = embed();
  iframe.style.cssText = "box-sizing: border-box; border: 5px solid; padding: 3px";
  await eventually(() => expect(iframe.offsetHeight).toBe(136));
});

test("each widget sizes its own iframe, and no other peer does", async () => {
  const first = embed();
  const { bus } = first;
  await first.reaches(120);
  await embed({ css: "article { height: 30px }" }, bus).reaches(80);

  const stranger = openBus("stranger");
  const heights = heightsHeard(bus);
  join(bus, stranger);
  stranger.publish(new Resized({ height: 777 }));
  bus.publish(new Resized({ height: 888 }));
  await eventually(() => expect(heights).toEqual(expect.arrayContaining([777, 888])));
  expect(first.iframe.clientHeight).toBe(120);
});

test("a widget inside the widget sizes the inner iframe, and not the outer", async () => {
  const { bus, iframe, reaches } = embed({ nested: "" });
  const applied: string[] = [];
  bus.on(Resized, () => applied.push(iframe.style.height));
  await reaches(120 + 333);
  expect(applied).not.toContain("333px");
});

for (const css of ["html, body { height: 100% }", "body { min-height: 100vh }"]) {
  test(`a document with ${css} grows and shrinks`, async () => {
    const { fill, reaches } = embed({ css });
    await fill(600);
    await reaches(650);
    await fill(20);
    await reaches(70);
  });
}

const viewportSized: Record<string, Record<string, string>> = {
  "min-height: 100vh under a header": { css: "main { min-height: 100vh }" },
  "100dvh and margins": { css: "html body { margin: 8px } main { height: 100dvh }" },
  "more than 100vh": { css: "main { height: 130vh }" },
  "half the viewport under a header": { css: "main { height: 50vh } header { height: 150px }" },
  "nothing but 80vh": { css: "main { height: 80vh; overflow: hidden } header { display: none }" },
  "a media query that undoes itself": { css: "@media (max-height: 200px) { header { height: 250px } }" },
  "a script that copies innerHeight": { scripted: "" },
};

for (const [layout, query] of Object.entries(viewportSized)) {
  test(`a widget with ${layout} settles`, async () => {
    const height = await settled(embed(query));
    expect(height).toBeGreaterThan(60);
    expect(height).toBeLessThan(400);
  });
}

test("a widget with min-height: 100vh still grows to show its content", async () => {
  const widget = embed({ css: "main { min-height: 100vh }" });
  await settled(widget);
  await widget.fill(700);
  await eventually(() => expect(widget.iframe.clientHeight).toBeGreaterThanOrEqual(750));
  expect(await settled(widget, 700)).toBeLessThan(1000);
});

test("followSize's undo puts the height back and stops following", async () => {
  const { bus, iframe, stop, fill, reaches } = embed();
  iframe.style.height = "33px";
  await reaches(120);
  stop();
  const heights = heightsHeard(bus);
  await fill(500);
  await eventually(() => expect(heights).toContain(550));
  expect(iframe.style.height).toBe("33px");
});

test("reportSize's undo stops the reports", async () => {
  const widget = embed();
  await widget.reaches(120);
  await widget.bus.request(new StopReporting());
  expect(await settled(widget, 500)).toBe(120);
});

test("reportSize stops by itself when its bus closes, and gives the document its styles back", async () => {
  const bus = openBus("widget");
  reportSize(bus);
  expect(document.body.style.height).toBe("auto");
  bus.close();
  await nextTask();
  const block = document.body.appendChild(document.createElement("div"));
  onTestFinished(() => block.remove());
  block.style.height = "40px";
  await eventually(() => expect(document.body.style.height).toBe(""));
});

test("a missing element or swapped arguments throw at once", () => {
  const bus = openBus("host");
  const link = join(bus, openBus("widget"));
  expect(() => reportSize(bus, null as never)).toThrow("takes an element that exists");
  expect(() => followSize(bus, document.createElement("iframe") as never, link as never)).toThrow("then the <iframe>");
});
