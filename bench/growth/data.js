// Work that grows in data: one request that holds so many copies of a set, and its reply.
import * as z from "zod";
import { parseSet } from "../data/parse.js";
import { setAsText } from "../data/sets.js";
import { schemaOf } from "../schemas/index.js";
import { makePair, Message } from "./buses.js";

/** @param {string} set */
export function dataWork(set) {
  const text = setAsText(set);
  // Each is parsed anew, so that the copies share no object.
  const all = Array.from({ length: 10 }, () => parseSet(text));
  const copies = z.array(schemaOf(set));
  const Echoed = Message("Echoed", { copies });
  const Echo = Message("Echo", { copies }, { reply: Echoed });

  return async (/** @type {number} */ count) => {
    const { client, server } = await makePair();
    server.handle(Echo, ({ copies }) => new Echoed({ copies }));
    const sent = all.slice(0, count);
    const request = new Echo({ copies: sent });
    return { sent, request, reply: await client.request(request) };
  };
}
