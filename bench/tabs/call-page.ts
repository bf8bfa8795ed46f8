// Either of two tabs. The first leads, and the second calls.
import { createBus, toLeader, toTabs } from "postbus";
import { Add, Sum } from "./messages.js";

type Call = (a: number, b: number) => Promise<{ sum: number }>;

const leads = new URLSearchParams(location.search).has("leads");
const start = (name: string) => new Worker(new URL("./call-worker.ts", import.meta.url), { type: "module", name });

/** What people write by hand: ids and a map of promises, with no validation, election or fail-over. */
function handWritten(toWorker: boolean): Call {
  const channel = new BroadcastChannel(`hand-written ${toWorker}`);
  const pending = new Map<number, (reply: { sum: number }) => void>();
  let lastId = 0;
  if (!leads) {
    channel.onmessage = ({ data }) => {
      pending.get(data.id)!(data);
      pending.delete(data.id);
    };
  } else if (toWorker) {
    const worker = start("hand-written");
    channel.onmessage = ({ data }) => worker.postMessage(data);
    worker.onmessage = ({ data }) => channel.postMessage(data);
  } else channel.onmessage = ({ data: { id, a, b } }) => channel.postMessage({ id, sum: a + b });
  return (a, b) =>
    new Promise((resolve) => {
      pending.set(++lastId, resolve);
      channel.postMessage({ id: lastId, a, b });
    });
}

const name = leads ? "leader" : "caller";
const [withWorker, withTabs] = [createBus({ name }), createBus({ name })];
if (leads) withTabs.handle(Add, ({ a, b }) => new Sum({ sum: a + b }));
const links = [withWorker.connect(toLeader("bench", () => start("postbus"))), withTabs.connect(toTabs("bench"))];

const calls: Record<string, Call> = {
  "postbus worker": (a, b) => withWorker.request(new Add({ a, b })),
  "hand-written worker": handWritten(true),
  "postbus tab": (a, b) => withTabs.request(new Add({ a, b }), { to: "leader" }),
  "hand-written tab": handWritten(false),
};

/** Microseconds for one call, with one at a time. */
async function time(key: string, count: number): Promise<number> {
  const call = calls[key]!;
  const began = performance.now();
  for (let a = 0; a < count; a++) if ((await call(a, 1)).sum !== a + 1) throw new Error(`${key} gave a wrong sum.`);
  return ((performance.now() - began) * 1000) / count;
}

Object.assign(globalThis, { time, ready: Promise.all(links.map(({ ready }) => ready)).then(() => true) });
