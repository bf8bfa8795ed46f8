// What the benchmark compares. `least` is how many times as fast as each peer postbus should be in Chromium, and `aim`
// what it strives for there; `elsewhere` is the least for Firefox and WebKit.

const overWorker = ["postbus", "hand-written", "Comlink", "Penpal", "birpc", "capnweb"];
const withData = ["postbus", "Comlink", "Comlink + zod"];
const noSlower = { Comlink: 1 };

/** @typedef {{ label: string, name: string, work: string }} Entry */

/**
 * @typedef {object} Row
 * @property {string} key
 * @property {string} title
 * @property {string} place
 * @property {string} [group] A key that picks this row along with others.
 * @property {string} [set] The data, from `data/sets.js`.
 * @property {Entry[]} entries The first is the one that ratios are for.
 * @property {"µs" | "ms" | "bytes"} unit
 * @property {Record<string, number>} [least]
 * @property {Record<string, number>} [aim]
 * @property {Record<string, number>} [elsewhere]
 * @property {number} [rounds] At most this many, for work that is slow or leaves things behind.
 * @property {number} [split] Each round is split into this many, where contenders differ by less than the load drifts.
 * @property {boolean} [fresh] Each sample has a new page and worker.
 * @property {boolean} [chromiumOnly]
 */

/** @param {string} work @param {string[]} names */
const doing = (work, names) => names.map((name) => ({ label: name, name, work }));

/** The sets whose geometric mean is the headline. */
export const nestedSets = {
  tweets: "100 tweets",
  canada: "Canada's border, as GeoJSON",
  earthquakes: "A week of earthquakes, as GeoJSON",
  movies: "3,201 films",
  tree: "The syntax tree of acorn",
};

/** Data of the same kinds that is kept out of the mean, to show tuning that suits only those five. */
const heldOutSets = {
  catalog: "Held out: a catalogue of concerts",
  counties: "Held out: the counties of the USA, as TopoJSON",
  union: "Held out: the syntax tree of a short script, with a plain union",
};

/** What the nested sets should reach together, against Comlink. */
export const nestedTargets = {
  chromium: { mean: { least: 2, aim: 3 }, slowest: { least: 1, aim: 1.5 } },
  elsewhere: { mean: { least: 1 }, slowest: {} },
};

/** @param {string} set @param {string} title @param {Partial<Row>} more @returns {Row} */
function dataRow(set, title, more) {
  return { key: set, title, set, place: "worker", entries: doing("echo", withData), unit: "ms", ...more };
}

/**
 * A client may take 5% longer than `request` with the same class.
 * @param {string} key @param {string} title @param {[string, string, string]} works @param {Row["unit"]} unit
 * @returns {Row}
 */
function clientRow(key, title, [request, client, plain], unit) {
  const entries = [
    { label: "client", name: "postbus", work: client },
    { label: "request", name: "postbus", work: request },
    { label: "client, plain reply", name: "postbus", work: plain },
  ];
  const least = { request: 1 / 1.05 };
  return { key, title: `${title}, through a client`, group: "client", place: "worker", entries, unit, split: 4, least };
}

/** @type {Row[]} */
export const rows = [
  ...Object.entries(nestedSets).map(([set, title]) => dataRow(set, title, { group: "nested" })),
  ...Object.entries(heldOutSets).map(([set, title]) =>
    dataRow(set, title, { group: "held-out", least: noSlower, ...(set === "union" && { rounds: 3 }) }),
  ),
  dataRow("text", "1,264 records that are mostly long text", { least: { Comlink: 0.95 }, aim: { Comlink: 1.1 } }),
  dataRow("unknown", "The tweets in a z.unknown()", { least: { Comlink: 0.95 }, aim: { Comlink: 1.1 } }),
  dataRow("event", "One tweet of about 2 kB, one call at a time", {
    entries: doing("echoes", withData),
    unit: "µs",
    split: 4,
    least: { Comlink: 0.9 },
    aim: { Comlink: 1.1 },
  }),
  ...Object.entries(nestedSets).map(([set, title]) =>
    dataRow(set, `${title}: the longest block of the main thread`, {
      key: `block-${set}`,
      group: "blocks",
      entries: doing("block", withData),
      rounds: 7,
    }),
  ),
  dataRow("types", "The first call with a schema of 200 types, with one value of each", {
    key: "first",
    entries: [
      ...doing("first", withData),
      { label: "postbus, later", name: "postbus", work: "later" },
      { label: "Comlink + zod, later", name: "Comlink + zod", work: "later" },
    ],
    fresh: true,
    rounds: 7,
  }),
  {
    key: "serial",
    title: "One call at a time, page to worker",
    place: "worker",
    entries: doing("serial", overWorker),
    unit: "µs",
    split: 8,
    least: { Comlink: 1.05 },
    aim: { "hand-written": 1 / 1.05 },
    elsewhere: noSlower,
  },
  {
    key: "flood",
    title: "5,000 calls at once",
    place: "worker",
    entries: doing("flood", overWorker),
    unit: "ms",
    least: { Comlink: 8 },
    aim: { Comlink: 15 },
    elsewhere: noSlower,
  },
  {
    key: "burst",
    title: "5,000 calls at once, one burst a round",
    place: "worker",
    entries: doing("burst", overWorker),
    unit: "ms",
    least: { Comlink: 8 },
    aim: { Comlink: 15 },
    elsewhere: noSlower,
  },
  clientRow("client-serial", "One call at a time", ["serial", "clientSerial", "plainSerial"], "µs"),
  clientRow("client-flood", "5,000 calls at once", ["flood", "clientFlood", "plainFlood"], "ms"),
  {
    key: "records",
    title: "10,000 records of six fields, there and back",
    place: "worker",
    set: "records",
    entries: doing("echo", [...overWorker, "Comlink + zod"]),
    unit: "ms",
    least: { Comlink: 2 },
    aim: { Comlink: 3 },
    elsewhere: noSlower,
  },
  {
    key: "block",
    title: "The longest block of the main thread for those records",
    place: "worker",
    set: "records",
    entries: doing("block", [...overWorker, "Comlink + zod"]),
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
  ...Object.entries(nestedSets).map(([set, title]) =>
    dataRow(set, `${title}: to a cross-site iframe, guarded`, {
      key: `iframe-${set}`,
      group: "guarded",
      place: "iframe",
      entries: doing("echo", ["postbus", "Penpal"]),
      rounds: 7,
    }),
  ),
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
