import type { FrameLocator, Locator, Page } from "playwright";
import { afterAll, describe, expect, onTestFinished } from "vitest";
import { engine, test } from "../harness/driver.js";
import { eventually } from "../harness/wait.js";
import { serveDemo, type Served } from "./serve.js";

const PATIENCE = 120_000;
const options = { skip: { webkit: "Playwright cannot drive WebKitGTK" }, timeout: 2 * PATIENCE };
const RENDERED = /^40 tiles in \d+ ms/;

interface Demo {
  page: Page;
  widget: FrameLocator;
  port: number;
}

function shows(locator: Locator, text: RegExp | string): Promise<void> {
  return locator.filter({ hasText: text }).first().waitFor({ state: "attached" });
}

function click(scope: Page | FrameLocator, name: string): Promise<void> {
  const button = scope.getByRole("button", { name, exact: true });
  // In Firefox, Playwright's own click does nothing inside a cross-site iframe.
  return engine === "firefox" && !("goto" in scope) ? button.dispatchEvent("click") : button.click();
}

/** In one task, so that no render can end between the clicks. */
function clickAtOnce(page: Page, ...ids: string[]): Promise<void> {
  return page.evaluate((all) => all.forEach((id) => document.getElementById(id)!.click()), ids);
}

async function signIn({ widget }: Demo, name: string): Promise<void> {
  await widget.locator("#name").evaluate((input: HTMLInputElement, value) => (input.value = value), name);
  await click(widget, "Sign in");
}

function heightOfWidget({ page }: Demo): Promise<number> {
  return page.locator("iframe").evaluate((iframe) => iframe.clientHeight);
}

function fitsWidget(demo: Demo): Promise<number> {
  return eventually(async () => {
    const content = await demo.widget.locator("html").evaluate((html) => html.getBoundingClientRect().height);
    expect(await heightOfWidget(demo)).toBe(Math.ceil(content));
    return content;
  });
}

/** How many of the canvas's pixels no tile has covered, and a sum that tells two pictures apart. */
function picture({ page }: Demo): Promise<{ bare: number; sum: number }> {
  return page.locator("canvas").evaluate((canvas: HTMLCanvasElement) => {
    const { data } = canvas.getContext("2d")!.getImageData(0, 0, canvas.width, canvas.height);
    let [bare, sum] = [0, 0];
    for (let at = 0; at < data.length; at += 4) {
      sum += data[at]!;
      if (data[at + 3] !== 255) bare++;
    }
    return { bare, sum };
  });
}

for (const [mode, built] of [
  ["under vite", false],
  ["after vite build", true],
] as const) {
  describe(mode, () => {
    let served: Promise<Served> | undefined;
    afterAll(async () => (await served)?.close());

    function demoTest(name: string, body: (demo: Demo) => Promise<void>, width = 1280): void {
      test(name, options, async ({ browser }) => {
        const { port } = await (served ??= serveDemo(built));
        const context = await browser
          .page!.context()
          .browser()!
          .newContext({ viewport: { width, height: 1000 } });
        onTestFinished(() => context.close());
        context.setDefaultTimeout(PATIENCE);
        const page = await context.newPage();
        const errors: string[] = [];
        page.on("pageerror", (error) => errors.push(error.message));
        page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
        await page.goto(`http://localhost:${port}/`);
        const widget = page.frameLocator("iframe");
        await widget.locator("html[data-theme]").waitFor({ state: "attached" });
        await body({ page, widget, port });
        expect(errors).toEqual([]);
      });
    }

    demoTest("the pool draws the fractal, and a click or a key draws another part", async (demo) => {
      const { page } = demo;
      await shows(page.locator("#status"), RENDERED);
      const home = await picture(demo);
      expect(home.bare).toBe(0);
      expect(await page.locator("progress").evaluate((bar: HTMLProgressElement) => bar.value)).toBe(1);
      await shows(page.locator("#rate"), /^\d+$/);

      await page.locator("canvas").click({ position: { x: 150, y: 100 } });
      await shows(page.locator("#status"), "at 2.5×");
      expect((await picture(demo)).sum).not.toBe(home.sum);
      await page.keyboard.press("+");
      await shows(page.locator("#status"), "at 6.25×");
    });

    demoTest("a render that loses a worker is finished all the same, and one can be cancelled", async (demo) => {
      const { page } = demo;
      const poolIsFull = (): Promise<void> => page.locator(".peer", { hasText: "render" }).nth(2).waitFor();
      await shows(page.locator("#status"), RENDERED);
      await poolIsFull();
      await clickAtOnce(page, "zoom-out", "kill");
      await shows(page.locator("#status"), RENDERED);
      expect((await picture(demo)).bare).toBe(0);
      await shows(page.getByRole("option"), /disconnected\s*RenderTile/);
      await poolIsFull();

      await clickAtOnce(page, "zoom-in", "cancel");
      await shows(page.locator("#status"), "Cancelled");
      expect((await picture(demo)).bare).toBeGreaterThan(0);
    });

    demoTest("the widget signs in at the worker, is refused a blank name, and resizes to fit", async (demo) => {
      const session = demo.widget.locator("#session");
      const empty = await fitsWidget(demo);
      await signIn(demo, "<b>guest</b>");
      await shows(session, "Signed in as <b>guest</b> until");
      expect(await session.textContent()).toContain(`http://127.0.0.1:${demo.port}`);
      const signedIn = await fitsWidget(demo);
      expect(signedIn).toBeGreaterThan(empty);

      await signIn(demo, "  ");
      await shows(session, '"name": must not be blank');
      expect(await fitsWidget(demo)).toBeLessThan(signedIn);
    });

    demoTest("the widget asks for a render, and is told of its end or its cancelling", async ({ page, widget }) => {
      await click(widget, "Island");
      await shows(widget.locator("#render"), "The page drew 40 tiles");
      expect(await page.locator("#status").textContent()).toContain("at 76×");

      await page.evaluate(() => {
        const cancel = document.getElementById("cancel")!;
        new MutationObserver(() => cancel.click()).observe(cancel, { attributes: true });
      });
      await click(widget, "Spiral");
      await shows(widget.locator("#render"), "Cancelled");
    });

    demoTest("the widget follows the theme, and has it again after a reload", async (demo) => {
      const { page, widget } = demo;
      await click(page, "Switch theme");
      await widget.locator("html[data-theme=dark]").waitFor();
      await signIn(demo, "first");
      await shows(widget.locator("#session"), "Signed in as first");

      await click(page, "Reload the widget");
      await shows(page.getByRole("option"), /left\s*widget/);
      await widget.locator("html[data-theme=dark] #session:empty").waitFor({ state: "attached" });
      await signIn(demo, "second");
      await shows(widget.locator("#session"), "Signed in as second");
      const inspector = page.getByRole("region", { name: "Inspector of page" });
      expect(await inspector.evaluate((section) => getComputedStyle(section).colorScheme)).toBe("dark");
    });

    demoTest("an invalid and a forbidden message show in the inspector, and the app carries on", async (demo) => {
      const { page } = demo;
      await shows(page.locator("#status"), RENDERED);
      const refusals = [
        ["Send an invalid message", "invalid", /"size": .*expected number/, /size: .*expected number/],
        ["Send a forbidden message", "forbidden", /allow\.outgoing/, /Add SignIn to .*allow\.outgoing/],
      ] as const;
      for (const [button, code, outcome, detail] of refusals) {
        await click(page, button);
        await shows(page.locator("#outcome"), outcome);
        await page.getByRole("searchbox", { name: "Filter" }).fill(code);
        await page.getByRole("option").click();
        await shows(page.getByRole("region", { name: "Detail" }), detail);
      }
      await click(page, "Zoom out");
      await shows(page.locator("#status"), "at 0.475×");
    });

    // It loads the whole demo twice, so once is enough.
    if (built) {
      demoTest("two tabs share a tally through one worker, and it goes on when the first is closed", async (demo) => {
        const { page: first, port } = demo;
        await click(first, "Add one");
        await shows(first.locator("#tally"), /^1$/);
        const second = await first.context().newPage();
        await second.goto(`http://localhost:${port}/`);
        await shows(second.locator("#tab-count"), "2 tabs");
        await click(second, "Add one");
        for (const tab of [first, second]) await shows(tab.locator("#tally"), /^2$/);
        await shows(second.locator("#keeper"), "Worker 1 runs in another tab");

        await first.close();
        await shows(second.locator("#keeper"), "Worker 2 runs in this tab");
        await click(second, "Add one");
        await shows(second.locator("#tally"), /^3$/);
      });
    }

    demoTest(
      "at phone width nothing scrolls sideways, and Tab reaches the controls in order",
      async (demo) => {
        const { page, widget } = demo;
        await fitsWidget(demo);
        for (const html of [page.locator("html"), widget.locator("html")]) {
          expect(await html.evaluate(({ scrollWidth, clientWidth }) => scrollWidth - clientWidth)).toBe(0);
        }
        await page.locator("#theme").focus();
        const reached: string[] = [];
        for (let count = 0; count < 5; count++) {
          await page.keyboard.press("Tab");
          reached.push(await page.evaluate(() => document.activeElement!.id || document.activeElement!.localName));
        }
        expect(reached).toEqual(["canvas", "zoom-in", "zoom-out", "reset", "cancel"]);
      },
      340,
    );
  });
}
