import { proxy, transfer, wrap } from "comlink";
import type { Notes } from "./api.js";

export async function useNotes(worker: Worker, onProgress: (fraction: number) => void) {
  const notes = wrap<Notes>(worker);
  await Promise.all([notes.put("a", "red fox"), notes.put("b", "red hen")]);
  const bytes = await notes.backup();
  await notes.clear();
  const restored = await notes.restore(transfer(bytes, [bytes.buffer]), proxy(onProgress));
  const rest = [notes.remove("a"), notes.get("b"), notes.search("red")];
  return [restored, ...(await Promise.all(rest)), await notes.count()];
}
