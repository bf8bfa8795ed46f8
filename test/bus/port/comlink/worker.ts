import { expose, transfer } from "comlink";
import { dump, matching, restore, store } from "../store.js";
import type { Notes } from "./api.js";

expose({
  get: (id) => store.get(id),
  put: (id, text) => void store.set(id, text),
  remove: (id) => store.delete(id),
  count: () => store.size,
  clear: () => store.clear(),
  search: (word) => matching(word),
  backup() {
    const bytes = dump();
    return transfer(bytes, [bytes.buffer]);
  },
  restore: (bytes, progress) => restore(bytes, progress),
} satisfies Notes);
