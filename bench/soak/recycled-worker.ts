import { createBus, toOwner } from "postbus";
import { Answer, AskRecycled, Ran } from "./messages.js";

const bus = createBus({ name: "recycled", onError: reportError });
bus.handle(AskRecycled, ({ id }) => {
  bus.publish(new Ran({ id }), { to: "page" });
  return new Answer({ id });
});
bus.connect(toOwner());
