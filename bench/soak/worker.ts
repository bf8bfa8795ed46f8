import { createBus, toOwner } from "postbus";
import { Answer, AskPool, CloseYourself, Ran } from "./messages.js";

const bus = createBus({ name: "worker", onError: reportError });
bus.handle(AskPool, ({ id }) => {
  bus.publish(new Ran({ id }), { to: "page" });
  return new Answer({ id });
});
bus.on(CloseYourself, () => self.close());
bus.connect(toOwner());
