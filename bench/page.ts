// Runs one round of one piece of work for one contender.
import { origins } from "../test/harness/urls.js";
import { parseSet } from "./data/parse.js";
import type { Contender, Place, Remote } from "./work.js";
import { setRoundTime, works } from "./works.js";

interface Round {
  work: keyof typeof works;
  /** Where the site serves the contender. */
  path: string;
  place: Place;
  set?: string;
  time: number;
}

const remotes = new Map<string, Remote>();
/** A page serves one row, and so one set. */
let data: unknown;

async function open({ path, place, set }: Round): Promise<Remote> {
  const { contender }: { contender: Contender } = await import(`${origins.home}${path}/near.js`);
  const query = `?set=${set ?? ""}&place=${place}`;
  const url = `${path}/far.js${query}`;
  if (place === "worker") return contender.worker!(url, set);
  if (place !== "iframe") return contender[place]!(url, 2);
  const iframe = document.createElement("iframe");
  iframe.src = `${origins.other}${path}/far.html${query}`;
  document.body.append(iframe);
  return contender.iframe!(iframe, origins.other, set);
}

export async function round(given: Round): Promise<number> {
  const { work, path, set, time } = given;
  setRoundTime(time);
  if (set) data ??= parseSet(await (await fetch(`/data/${set}`)).text());
  // Each piece of work has workers of its own, so that none collects another's garbage.
  const key = `${work} ${path}`;
  if (!remotes.has(key)) remotes.set(key, await open(given));
  return works[work](remotes.get(key)!, data);
}
