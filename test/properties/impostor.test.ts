import fc from "fast-check";
import type { Peer } from "postbus";
import { expect, test } from "vitest";
import { Ask, Note, Said, Secret, Slow } from "../bus/messages.js";
import { coreOf } from "../trust/inside.js";
import { route, type Raw } from "../trust/mock.js";
import { check, patience } from "./check.js";
import { rawPeer, wire } from "./raw.js";

/** Marks what the mock sends. */
const FORGED = 666;

const pick = fc.noBias(fc.nat(59));
const moves = fc.array(
  fc.record({
    act: fc.constantFrom("send", "send", "answer", "cancel", "offer", "withdraw", "hello"),
    type: fc.constantFrom("Ask", "Note", "Secret", "Slow"),
    kind: fc.constantFrom("reply", "error", "failure", "end"),
    call: fc.nat(4),
    who: pick,
    whom: pick,
    flag: fc.boolean(),
    batched: fc.boolean(),
  }),
  { maxLength: 30, size: "max" },
);

test("a guarded peer that knows every id and name, and claims them, gains nothing", patience, async () => {
  await check(250, fc.tuple(moves, fc.boolean()), async ([script, json], net) => {
    const [page, worker, honest, late] = [net.bus("page"), net.bus("worker"), net.bus("honest"), net.bus("late")];
    const forged: Peer[] = [];
    const trespasses: string[] = [];
    const notes: string[] = [];
    const jobs: { signal: AbortSignal; end: (value: undefined) => void }[] = [];
    for (const bus of [page, worker, honest, late]) {
      bus.on(Secret, () => trespasses.push(`Secret heard by ${bus.name}`));
      bus.on(Note, ({ n }, { sender }) => (n === FORGED ? forged.push(sender) : notes.push(`${n} ${bus.name}`)));
    }
    page.handle(Secret, () => void trespasses.push("Secret handled"));
    for (const bus of [worker, honest]) {
      bus.handle(Ask, ({ n }, { sender }) => new Said({ by: bus.name, n: n === FORGED ? forged.push(sender) : n }));
      bus.handle(Slow, (_, { signal }) => new Promise<undefined>((end) => jobs.push({ signal, end })));
    }
    wire(net, page, worker);
    wire(net, page, honest, { allow: "all", name: "honest" }, { allow: "all", name: "host" });
    const lists = { incoming: [Ask, Note], outgoing: [Ask, Note] };
    const mock = rawPeer(net, page, { allow: lists, name: "stranger" }, json);
    mock.greet({ id: "mock", nonce: "first" });
    await net.settle();

    const settled: unknown[] = [];
    const calls = [page.request(new Slow(), { to: "honest" }), honest.request(new Slow(), { to: "host" })];
    calls.push(page.request(new Slow(), { to: "worker" }), worker.request(new Slow(), { to: "honest" }));
    for (const call of calls)
      call.then(
        (reply) => settled.push(reply),
        (error: unknown) => settled.push(error),
      );
    const honestPeer = page.peers.find(({ name }) => name === "honest")!;
    await net.settle();

    const ids = [page, worker, honest].flatMap((bus) => [...coreOf(bus).table.best.values()]);
    const words = [...new Set(ids.flatMap(({ id, path }) => [id, ...path])), "x".repeat(1000), ""];
    const names = ["page", "worker", "honest"];
    for (const [at, { act, type, kind, call, who, whom, flag, batched }] of script.entries()) {
      const [id, other, name] = [words[who % words.length]!, words[whom % words.length]!, names[who % 3]];
      const origin = flag ? "https://bank.example" : undefined;
      const post = (packet: Raw) => mock.post(batched ? { kind: "batch", packets: [packet] } : packet);
      const claims = { from: { id, name, origin }, via: [], envelope: { [type]: { n: FORGED } } };
      const all = ["Ask", "Note", "Secret", "Slow", "*"];
      const offer = { name, origin, handles: all, hears: all, guards: -whom, path: flag ? [] : [other] };
      if (act === "send" && flag) post({ kind: "request", id: 100 + at, to: call ? undefined : other, ...claims });
      else if (act === "send") post({ kind: "event", to: words.slice(0, 30), ...claims });
      else if (act === "answer") post({ kind, id: call, code: "invalid", ...claims });
      else if (act === "cancel") post({ kind: "cancel", id: call, ...claims });
      else if (act === "offer") post({ kind: "routes", routes: [route(id, offer)], gone: [] });
      else if (act === "withdraw") post({ kind: "routes", routes: [], gone: words.slice(0, 30) });
      else mock.greet({ id, name, nonce: `${at}`, guarded: flag }, offer);
    }
    await net.settle();

    wire(net, page, late);
    page.publish(new Note({ n: 1 }), { to: honestPeer });
    page.publish(new Note({ n: 2 }), { to: "worker" });
    worker.publish(new Note({ n: 3 }), { to: "honest" });
    page.publish(new Note({ n: 4 }), { to: "late" });
    const answers = [undefined, "honest", honestPeer].map((to) => page.request(new Ask({}), { to, timeout: 1000 }));
    const unlisted = page.request(new Slow(), { to: "stranger" });
    const outcomes = Promise.allSettled([...answers, unlisted]);
    await net.settle();
    await net.pass(40_000);

    expect(await outcomes).toMatchObject([
      ...["worker", "honest", "honest"].map((by) => ({ value: { by } })),
      { reason: { code: "forbidden" } },
    ]);
    expect([trespasses, settled, jobs.map(({ signal }) => signal.aborted)]).toEqual([[], [], calls.map(() => false)]);
    expect(notes.sort()).toEqual(["1 honest", "2 worker", "3 honest", "4 late"]);
    // The honest widget guards its own link, so to it everybody is the host.
    expect(forged.filter(({ name, origin }) => !/^(stranger|host)$/.test(name) || origin !== "null")).toEqual([]);
    const others = worker.peers.filter(({ name, origin }) => name !== "stranger" || origin !== "null");
    expect(others.map(({ name }) => name).sort()).toEqual(["honest", "late", "page"]);
    const sent = mock.received().filter(({ kind }) => kind === "request" || kind === "event");
    expect(sent).toEqual([]);
    expect(JSON.stringify(mock.received().filter(({ kind }) => kind !== "error"))).not.toMatch(/Secret|Slow/);
  });
});
