import { eventually, expect, test } from "../harness/index.js";
import { Ask, Note, Said, Secret } from "./messages.js";
import { answering, begin, failureOf, heard, join, makeBus, numbers, tap } from "./rig.js";

test("an event reaches a known listener at once, and a connecting one later", async () => {
  const [page, early, late] = [makeBus("page"), makeBus("early"), answering("late")];
  const [first, second] = [heard(early, Note), heard(late, Note)];
  await join(page, early);
  const { finish } = begin(page);
  page.publish(new Note({ n: 1 }));
  await eventually(() => expect(numbers(first)).toEqual([1]));
  finish(late);
  await page.request(new Ask({}));
  expect([first, second].map(numbers)).toEqual([[1], [1]]);
});

test("held events and waiting requests arrive in the order they were sent, over links that open one by one", async () => {
  const [page, first, second, worker] = [makeBus("page"), makeBus("first"), makeBus("second"), makeBus("worker")];
  const seen: number[] = [];
  worker.on(Note, ({ n }) => void seen.push(n));
  worker.handle(Ask, ({ n }) => new Said({ by: "worker", n: seen.push(n) }));
  const steps = [
    [begin(page), first],
    [begin(first), second],
    [begin(second), worker],
  ] as const;
  const replies: Promise<Said>[] = [];
  for (const [step, [{ finish }, far]] of steps.entries()) {
    page.publish(new Note({ n: 3 * step }));
    replies.push(page.request(new Ask({ n: 3 * step + 1 })));
    page.publish(new Note({ n: 3 * step + 2 }));
    await finish(far).ready;
  }
  await Promise.all([...replies, page.request(new Ask({ n: 9 }))]);
  expect(seen).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
});

test("a held event reaches a bus once, though two connecting links lead to it", async () => {
  const [page, worker] = [makeBus("page"), answering("worker")];
  const notes = heard(worker, Note);
  const ways = [begin(page), begin(page)];
  page.publish(new Note({ n: 1 }));
  for (const { finish } of ways) finish(worker);
  for (const { link } of ways) await page.request(new Ask({}), { to: link });
  expect(numbers(notes)).toEqual([1]);
});

test("a held event goes only where its address and the lists let it", async () => {
  const page = makeBus("page");
  const far = [answering("wanted"), answering("other"), answering("widget")];
  const notes = far.map((bus) => heard(bus, Note));
  const ways = [begin(page), begin(page), begin(page, { allow: { outgoing: [Ask] }, name: "wanted" })];
  page.publish(new Note({ n: 1 }), { to: "wanted" });
  page.publish(new Note({ n: 2 }), { to: ways[1]!.link });
  for (const [at, { finish }] of ways.entries()) finish(far[at]!);
  for (const { link } of ways) await page.request(new Ask({}), { to: link });
  expect(notes.map(numbers)).toEqual([[1], [2], []]);
});

test("an event is not held for a link that is made after it", async () => {
  const [page, worker] = [makeBus("page"), answering("worker")];
  const notes = heard(worker, Note);
  begin(page);
  page.publish(new Note({}));
  await join(page, worker);
  await page.request(new Ask({}));
  expect(notes).toEqual([]);
});

test("a request with a handler leaves at once, while another link is connecting", async () => {
  const page = makeBus("page");
  await join(page, answering("worker"));
  begin(page);
  const traffic = tap(page);
  const reply = page.request(new Ask({}));
  expect(traffic).toMatchObject([{ direction: "out", kind: "request" }]);
  await reply;
});

test("a request waits past routeTimeout for a link that is connecting behind a peer", async () => {
  const [page, relay] = [makeBus("page", { routeTimeout: 0 }), makeBus("relay")];
  const { finish } = begin(relay, { allow: { outgoing: [Ask] } });
  await join(page, relay);
  const reply = page.request(new Ask({}));
  // No link can lead to a handler of this one, so its failure shows that routeTimeout has passed.
  expect((await failureOf(page.request(new Secret({})))).code).toBe("no-handler");
  finish(answering("worker"));
  expect((await reply).by).toBe("worker");
});

test("a request finds a handler that is added within routeTimeout, here or elsewhere", async () => {
  const [page, worker] = [makeBus("page", { routeTimeout: 60_000 }), makeBus("worker")];
  await join(page, worker);
  const replies = Promise.all([page.request(new Ask({})), page.request(new Secret({}))]);
  worker.handle(Ask, () => new Said({ by: "worker" }));
  page.handle(Secret, () => {});
  expect(await replies).toEqual([new Said({ by: "worker" }), undefined]);
});

test("a request rejects with connect-failed when the last link that it waited for fails", async () => {
  const page = makeBus("page", { connectTimeout: 1, routeTimeout: 600_000 });
  begin(page);
  begin(page);
  const error = await failureOf(page.request(new Ask({})));
  expect(error.code).toBe("connect-failed");
  expect(error.message).toMatch(/Ask.*The port did not connect.*bus\.connect/);
});

test("a request still gets routeTimeout when one link fails and the last one opens", async () => {
  const [page, worker] = [makeBus("page", { routeTimeout: 60_000 }), makeBus("worker")];
  const [failing, opening] = [begin(page), begin(page)];
  const reply = page.request(new Ask({}));
  failing.link.close();
  opening.finish(worker);
  await opening.link.ready;
  worker.handle(Ask, () => new Said({ by: "worker" }));
  expect((await reply).by).toBe("worker");
});

test("events held for a link that never opens are reported once, and a late peer does not get them", async () => {
  const [page, worker] = [makeBus("page", { connectTimeout: 1 }), answering("worker")];
  const notes = heard(worker, Note);
  const { link, finish } = begin(page);
  for (const n of [1, 2, 3]) page.publish(new Note({ n }));
  await failureOf(link.ready);
  expect(page.errors).toMatchObject([{ code: "connect-failed", message: expect.stringContaining("Note") }]);
  finish(worker);
  await eventually(() => expect(link.state).toBe("open"));
  await page.request(new Ask({}));
  expect(notes).toEqual([]);
});

test("closing the bus rejects the requests that wait", async () => {
  const page = makeBus("page");
  begin(page);
  const failure = failureOf(page.request(new Ask({})));
  page.close();
  expect((await failure).code).toBe("closed");
});
