import { birpc } from "./birpc.js";
import { capnweb } from "./capnweb.js";
import { comlink } from "./comlink.js";
import { handWritten } from "./hand-written.js";
import { penpal } from "./penpal.js";
import { postbus } from "./postbus.js";
import { workerpool } from "./workerpool.js";

export const contenders = {
  postbus,
  "hand-written": handWritten,
  Comlink: comlink,
  Penpal: penpal,
  birpc,
  capnweb,
  workerpool,
};

export type Name = keyof typeof contenders;
