import { expect, fn, onTestFinished, origins, pageUrl, redirectUrl, scriptUrl, test } from "../harness/index.js";

const greeter = new URL("./fixtures/greeter.ts", import.meta.url);
const echo = new URL("./fixtures/echo-worker.ts", import.meta.url);

function next<E = MessageEvent>(target: EventTarget, type: string): Promise<E> {
  return new Promise((resolve) => target.addEventListener(type, (event) => resolve(event as E), { once: true }));
}

function greetingFrom(src: string, sandbox?: string): Promise<MessageEvent> {
  const iframe = Object.assign(document.createElement("iframe"), { src }, sandbox && { sandbox });
  document.body.append(iframe);
  onTestFinished(() => iframe.remove());
  return next(window, "message");
}

test("matchers pass and fail as vitest's do", async () => {
  const spy = fn();
  spy(new Map([[1, 2n]]));
  expect(spy).toHaveBeenCalledWith(new Map([[1, 2n]]));
  await expect(Promise.reject(new Error("no"))).rejects.toMatchObject({ message: expect.stringContaining("n") });
  expect(() => expect({ a: 1 }).toEqual({ a: 2 })).toThrow("deeply equal");
  await expect(expect(Promise.resolve(1)).rejects.toBe(1)).rejects.toThrow("instead of rejecting");
});

test("a worker is bundled from TypeScript", async () => {
  const worker = new Worker(echo, { type: "module" });
  onTestFinished(() => worker.terminate());
  worker.postMessage("hello");
  expect((await next(worker, "message")).data).toBe("hello");
});

test("a test chooses a response's headers", async () => {
  const response = await fetch(scriptUrl(echo, { headers: { "content-type": "text/plain" } }));
  expect(response.headers.get("content-type")).toBe("text/plain");
});

test("an iframe can be redirected to the other site", async () => {
  const { origin } = await greetingFrom(redirectUrl(pageUrl(greeter, { origin: origins.other })));
  expect(origin).toBe(origins.other);
});

test("a sandboxed iframe runs its script", async () => {
  expect((await greetingFrom(pageUrl(greeter), "allow-scripts")).origin).toBe("null");
});

test("one origin is insecure", { skip: { webkit: "WebKit cannot map a name to loopback" } }, async () => {
  expect((await greetingFrom(pageUrl(greeter, { origin: origins.insecure }))).data).toEqual({ secure: false });
});

test("a popup opens without a click", async () => {
  const popup = open(pageUrl(greeter, { origin: origins.other }));
  onTestFinished(() => popup?.close());
  expect((await next(window, "message")).origin).toBe(origins.other);
});
