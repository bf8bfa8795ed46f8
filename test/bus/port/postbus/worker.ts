import { serve, toOwner } from "postbus";
import { dump, matching, restore, store } from "../store.js";
import { api } from "./api.js";

serve(toOwner(), api, {
  get: ({ id }) => store.get(id),
  put: ({ id, text }) => void store.set(id, text),
  remove: ({ id }) => store.delete(id),
  count: () => store.size,
  clear: () => store.clear(),
  search: ({ word }) => matching(word),
  backup: dump,
  restore: ({ bytes }, { progress }) => restore(bytes, progress),
});
