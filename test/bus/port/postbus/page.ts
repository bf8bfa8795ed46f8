import { client, toWorker } from "postbus";
import { api } from "./api.js";

export async function useNotes(worker: Worker, onProgress: (fraction: number) => void) {
  const notes = client(toWorker(worker), api);
  await Promise.all([notes.put({ id: "a", text: "red fox" }), notes.put({ id: "b", text: "red hen" })]);
  const bytes = await notes.backup();
  await notes.clear();
  const restored = await notes.restore({ bytes }, { onProgress });
  const rest = [notes.remove({ id: "a" }), notes.get({ id: "b" }), notes.search({ word: "red" })];
  return [restored, ...(await Promise.all(rest)), await notes.count()];
}
