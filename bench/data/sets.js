// The data that goes there and back. Each set has a schema of the same name.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { TYPE_COUNT } from "../schemas/many-types.js";
import { published } from "./packages.js";

/** @param {Parameters<typeof published>} source */
const read = (...source) => readFileSync(published(...source), "utf8");
const simdjson = (/** @type {string} */ name) => JSON.parse(read("simdjson", `jsonexamples/${name}.json`));
const vega = (/** @type {string} */ name) => JSON.parse(read("vega-datasets", `data/${name}.json`));

/** @param {string} script */
function syntaxTree(script) {
  const acorn = createRequire(import.meta.url)(published("acorn", "dist/acorn.js"));
  return acorn.parse(script, { ecmaVersion: 2020 });
}

/** @param {number} bytes */
function tweetNearest(bytes) {
  const distance = (/** @type {unknown} */ tweet) => Math.abs(Buffer.byteLength(JSON.stringify(tweet)) - bytes);
  /** @type {unknown[]} */
  const tweets = simdjson("twitter").statuses;
  return tweets.toSorted((a, b) => distance(a) - distance(b))[0];
}

/** @type {Record<string, () => unknown>} */
const sets = {
  tweets: () => simdjson("twitter"),
  canada: () => simdjson("canada"),
  earthquakes: () => vega("earthquakes"),
  movies: () => vega("movies"),
  tree: () => syntaxTree(read("acorn", "dist/acorn.js")),

  catalog: () => simdjson("citm_catalog"),
  counties: () => vega("us-10m"),
  // A short script: zod walks the children again for each option of a plain union, so depth costs it dearly.
  union: () => syntaxTree(read("acorn", "dist/bin.js")),

  text: () => Object.values(simdjson("gsoc-2018")),
  unknown: () => simdjson("twitter"),
  event: () => tweetNearest(2000),
  records: () =>
    Array.from({ length: 10_000 }, (_, id) => ({
      id,
      name: `User number ${id}`,
      email: `user${id}@example.com`,
      score: id * 0.37,
      active: id % 3 === 0,
      group: ["red", "green", "blue"][id % 3],
    })),
  // One of each type, so that a schema that is compiled lazily pays in full.
  types: () =>
    Array.from({ length: TYPE_COUNT }, (_, id) => ({
      type: `Type${id}`,
      id,
      [`name${id}`]: `Item ${id}`,
      tags: ["new", "shared"],
      detail: { [`size${id}`]: id * 0.37, owner: id % 2 ? "ada" : null },
    })),
};

/** The set as text for `parseSet`. @param {string} name */
export function setAsText(name) {
  return JSON.stringify(sets[name]?.(), (_, value) =>
    value instanceof RegExp ? { $regExp: [value.source, value.flags] } : value,
  );
}
