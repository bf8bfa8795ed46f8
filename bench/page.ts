// Runs one round of one piece of work for one contender, and checks every answer.
import { origins } from "../test/harness/urls.js";
import { contenders, type Name } from "./contenders/index.js";
import { makeRows, type Place, type Remote, type Row } from "./work.js";

const remotes = new Map<string, Remote>();
const rows = makeRows(10_000);
/** How long one round lasts at the least, in milliseconds. */
let roundTime = 0;

async function open(name: Name, place: Place): Promise<Remote> {
  const contender = contenders[name];
  const query = `?name=${name}&place=${place}`;
  if (place !== "iframe") return contender[place]!(`/far.js${query}`, 2);
  const iframe = document.createElement("iframe");
  iframe.src = `${origins.other}/far.html${query}`;
  document.body.append(iframe);
  return contender.iframe!(iframe, origins.other);
}

function check(right: boolean): void {
  if (!right) throw new Error("A wrong answer");
}

/** postbus answers with a message, the others with a bare number. */
function sumIn(answer: number | { sum: number }): number {
  return typeof answer === "number" ? answer : answer.sum;
}

function checkRows(answer: readonly Row[]): void {
  const keys = Object.keys(rows[0]!) as (keyof Row)[];
  check(answer.length === rows.length && rows.every((row, at) => keys.every((key) => answer[at]![key] === row[key])));
}

/** The mean milliseconds of `run`, repeated for long enough that a coarse clock does not matter. */
async function timed<T>(run: () => Promise<T>, verify: (result: T) => void = () => {}): Promise<number> {
  let total = 0;
  let count = 0;
  for (; total < roundTime; count++) {
    const start = performance.now();
    const result = await run();
    total += performance.now() - start;
    verify(result);
  }
  return total / count;
}

async function atOnce(remote: Remote, count: number): Promise<number> {
  function run() {
    const calls = [];
    for (let at = 0; at < count; at++) calls.push(remote.add(at, 0.5));
    return Promise.all(calls);
  }
  return timed(run, (sums) => check(sums.every((sum, at) => sumIn(sum) === at + 0.5)));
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
const works = {
  async serial(remote: Remote) {
    const many = await timed(async () => {
      for (let at = 0; at < 200; at++) check(sumIn(await remote.add(at, 0.5)) === at + 0.5);
    });
    return many / 200;
  },
  flood: (remote: Remote) => atOnce(remote, 5000),
  jobs: (remote: Remote) => atOnce(remote, 2000),
  records: (remote: Remote) => timed(async () => remote.echo!(rows), checkRows),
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

  /** The longest gap between the ticks of a timer while the records go there and back. */
  async block(remote: Remote) {
    let longest = 0;
    let last = performance.now();
    const tick = () => {
      longest = Math.max(longest, performance.now() - last);
      last = performance.now();
    };
    const timer = setInterval(tick, 1);
    const answer = await remote.echo!(rows);
    tick();
    clearInterval(timer);
    checkRows(answer);
    return longest;
  },

  async heap(remote: Remote) {
    const used = async () => {
      check(sumIn(await remote.add(1, 2)) === 3);
      await (globalThis as any).gc({ type: "major", execution: "async" });
      return (performance as any).memory.usedJSHeapSize as number;
    };
    const before = await used();
    const pending = Array.from({ length: 10_000 }, () => remote.never!());
    return ((await used()) - before) / pending.length;
  },
};

async function round(work: keyof typeof works, name: Name, place: Place, time: number): Promise<number> {
  roundTime = time;
  // Each piece of work has workers of its own, so that none collects another's garbage.
  const key = `${work} ${name} ${place}`;
  if (!remotes.has(key)) remotes.set(key, await open(name, place));
  return works[work](remotes.get(key)!);
}

Object.assign(globalThis, { round });
