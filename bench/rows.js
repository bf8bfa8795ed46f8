// What the benchmark compares. `least` is how many times as fast as each peer postbus should be in Chromium;
// `elsewhere` the same for Firefox and WebKit.

const overWorker = ["postbus", "hand-written", "Comlink", "Penpal", "birpc", "capnweb"];
const noSlower = { Comlink: 1 };

/**
 * @typedef {object} Row
 * @property {string} key
 * @property {string} title
 * @property {string} place
 * @property {{ label: string, name: string, work: string }[]} entries The first is the one that ratios are for.
 * @property {"µs" | "ms" | "bytes"} unit
 * @property {Record<string, number>} [least]
 * @property {Record<string, number>} [elsewhere]
 * @property {number} [rounds] Fewer than usual, for work that is slow or leaves things behind.
 * @property {number} [split] Each round is split into this many, where contenders differ by less than the load drifts.
 * @property {boolean} [chromiumOnly]
 */

/** @param {string} work @param {string[]} names */
const doing = (work, names) => names.map((name) => ({ label: name, name, work }));

/** @type {Row[]} */
export const rows = [
  {
    key: "serial",
    title: "One call at a time, page to worker",
    place: "worker",
    entries: doing("serial", overWorker),
    unit: "µs",
    split: 8,
    least: { Comlink: 1, "hand-written": 1 / 1.15 },
    elsewhere: noSlower,
  },
  {
    key: "flood",
    title: "5,000 calls at once",
    place: "worker",
    entries: doing("flood", overWorker),
    unit: "ms",
    least: { Comlink: 8 },
    elsewhere: noSlower,
  },
  {
    key: "records",
    title: "10,000 records of six fields, there and back",
    place: "worker",
    entries: doing("records", overWorker),
    unit: "ms",
    least: { Comlink: 1.5 },
    elsewhere: noSlower,
  },
  {
    key: "block",
    title: "The longest block of the main thread for those records",
    place: "worker",
    entries: doing("block", overWorker),
    unit: "ms",
  },
  {
    key: "transfer",
    title: "A buffer in a transfer field, through a relay and back",
    place: "relay",
    entries: [
      { label: "64 MB", name: "postbus", work: "large" },
      { label: "48 MB", name: "postbus", work: "medium" },
      { label: "1 kB", name: "postbus", work: "small" },
      { label: "64 MB by hand", name: "hand-written", work: "large" },
      { label: "64 MB, 1 copy", name: "hand-written", work: "copied" },
      { label: "1 kB by hand", name: "hand-written", work: "small" },
    ],
    unit: "µs",
    least: { "1 kB": 0.5 },
  },
  {
    key: "iframe",
    title: "One call at a time to a cross-site iframe, guarded",
    place: "iframe",
    entries: doing("serial", ["postbus", "hand-written", "Penpal"]),
    unit: "µs",
    split: 8,
    least: { Penpal: 1 },
  },
  {
    key: "stream",
    title: "A stream of 100,000 small items",
    place: "worker",
    entries: doing("stream", ["postbus", "capnweb"]),
    unit: "ms",
    least: { capnweb: 5 },
    rounds: 3,
  },
  {
    key: "pool",
    title: "2,000 small jobs on a pool of two",
    place: "pool",
    entries: doing("jobs", ["postbus", "workerpool"]),
    unit: "ms",
    split: 3,
    least: { workerpool: 1 },
  },
  {
    key: "heap",
    title: "The page's heap for each pending request",
    place: "worker",
    entries: doing("heap", overWorker),
    unit: "bytes",
    rounds: 3,
    chromiumOnly: true,
  },
];
