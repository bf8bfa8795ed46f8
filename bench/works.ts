// The pieces of work that are timed. Every answer is checked.
import { same } from "./data/same.js";
import type { Remote } from "./work.js";

/** postbus's other ways to add: through a client, and that with a plain reply. */
export interface RemoteWithClient extends Remote {
  addByClient?: Remote["add"];
  addPlainly?: Remote["add"];
}

/** How long one round lasts at the least, in milliseconds. */
let roundTime = 0;

export function setRoundTime(time: number): void {
  roundTime = time;
}

function check(right: boolean): void {
  if (!right) throw new Error("A wrong answer");
}

/** postbus answers with a message, the others with a bare number. */
function sumIn(answer: number | { sum: number }): number {
  return typeof answer === "number" ? answer : answer.sum;
}

/** The milliseconds of one `run`, without those of `verify`. */
async function once<T>(run: () => Promise<T>, verify: (result: T) => void = () => {}): Promise<number> {
  const start = performance.now();
  const result = await run();
  const time = performance.now() - start;
  verify(result);
  return time;
}

/** The mean of `once`, repeated for long enough that a coarse clock does not matter. */
async function timed<T>(run: () => Promise<T>, verify?: (result: T) => void): Promise<number> {
  let total = 0;
  let count = 0;
  for (; total < roundTime; count++) total += await once(run, verify);
  return total / count;
}

async function inTurn(remote: Remote): Promise<number> {
  const many = await timed(async () => {
    for (let at = 0; at < 200; at++) check(sumIn(await remote.add(at, 0.5)) === at + 0.5);
  });
  return many / 200;
}

async function atOnce(remote: Remote, count: number, time = timed): Promise<number> {
  function run() {
    const calls = [];
    for (let at = 0; at < count; at++) calls.push(remote.add(at, 0.5));
    return Promise.all(calls);
  }
  return time(run, (sums) => check(sums.every((sum, at) => sumIn(sum) === at + 0.5)));
}

const flood = (remote: Remote): Promise<number> => atOnce(remote, 5000);

/** An older release has no client, and so no figure. */
const ifAble = (add: Remote["add"] | undefined, work: typeof flood) => (add ? work({ add }) : Promise.resolve(NaN));

/** The milliseconds of one call among `count` in a row. */
async function echoed(remote: Remote, data: unknown, count: number, time = timed): Promise<number> {
  async function run() {
    const answers = [];
    for (let at = 0; at < count; at++) answers.push(await remote.echo!(data));
    return answers;
  }
  return (await time(run, (answers) => check(answers.every((answer) => same(answer, data))))) / count;
}

/** A small call, which shows that the link is open and the far side has declared its schema. */
async function greet(remote: Remote): Promise<void> {
  check(sumIn(await remote.add(1, 2)) === 3);
}

async function moved(move: NonNullable<Remote["move"]>, bytes: number, times = 20): Promise<number> {
  let buffer = new Uint8Array(bytes).fill(7).buffer;
  const all = await timed(async () => {
    for (let count = 0; count < times; count++) {
      buffer = await move(buffer);
      check(buffer.byteLength === bytes && new Uint8Array(buffer)[bytes - 1] === 7);
    }
  });
  return all / times;
}

/** Each gives milliseconds, except `heap`, which gives bytes. */
export const works = {
  serial: inTurn,
  clientSerial: (remote: RemoteWithClient) => ifAble(remote.addByClient, inTurn),
  plainSerial: (remote: RemoteWithClient) => ifAble(remote.addPlainly, inTurn),
  clientFlood: (remote: RemoteWithClient) => ifAble(remote.addByClient, flood),
  plainFlood: (remote: RemoteWithClient) => ifAble(remote.addPlainly, flood),
  flood,
  burst: (remote: Remote) => atOnce(remote, 5000, once),
  jobs: (remote: Remote) => atOnce(remote, 2000),
  echo: (remote: Remote, data: unknown) => echoed(remote, data, 1),
  echoes: (remote: Remote, data: unknown) => echoed(remote, data, 50),
  async first(remote: Remote, data: unknown) {
    await greet(remote);
    return echoed(remote, data, 1, once);
  },
  async later(remote: Remote, data: unknown) {
    await echoed(remote, data, 10, once);
    return echoed(remote, data, 10, once);
  },
  large: (remote: Remote) => moved(remote.move!, 64 * 2 ** 20),
  medium: (remote: Remote) => moved(remote.move!, 48 * 2 ** 20),
  small: (remote: Remote) => moved(remote.move!, 1024),
  copied: (remote: Remote) => moved(remote.copy!, 64 * 2 ** 20, 1),
  stream: (remote: Remote) =>
    timed(async () => {
      let expected = 0;
      for await (const { index } of remote.count!(100_000)) check(index === expected++);
      check(expected === 100_000);
    }),

  /** The longest gap between the ticks of a timer while the data goes there and back. */
  async block(remote: Remote, data: unknown) {
    let longest = 0;
    let last = performance.now();
    const tick = () => {
      longest = Math.max(longest, performance.now() - last);
      last = performance.now();
    };
    const timer = setInterval(tick, 1);
    const answer = await remote.echo!(data);
    tick();
    clearInterval(timer);
    check(same(answer, data));
    return longest;
  },

  async heap(remote: Remote) {
    const used = async () => {
      await greet(remote);
      await (globalThis as any).gc({ type: "major", execution: "async" });
      return (performance as any).memory.usedJSHeapSize as number;
    };
    const before = await used();
    const pending = Array.from({ length: 10_000 }, () => remote.never!());
    return ((await used()) - before) / pending.length;
  },
};
