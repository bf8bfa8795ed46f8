import { Message, transfer } from "postbus";
import * as z from "zod";

export const api = {
  get: Message("Get", { id: z.string() }, { reply: z.string().optional() }),
  put: Message("Put", { id: z.string(), text: z.string() }),
  remove: Message("Remove", { id: z.string() }, { reply: z.boolean() }),
  count: Message("Count", {}, { reply: z.number() }),
  clear: Message("Clear"),
  search: Message("Search", { word: z.string() }, { reply: z.array(z.string()) }),
  backup: Message("Backup", {}, { reply: transfer(z.instanceof(Uint8Array)) }),
  restore: Message("Restore", { bytes: transfer(z.instanceof(Uint8Array)) }, { reply: z.number() }),
};
