import { createBus, toOwner } from "postbus";
import { Add, Sum } from "./messages.js";

if (self.name === "hand-written") onmessage = ({ data: { id, a, b } }) => postMessage({ id, sum: a + b });
else {
  const bus = createBus({ name: "worker" });
  bus.handle(Add, ({ a, b }) => new Sum({ sum: a + b }));
  bus.connect(toOwner());
}
