import { BusError, createBus, toHost } from "postbus";
import { origins } from "../../test/harness/urls.js";
import {
  Answer,
  AskPool,
  AskPoolViaWidget,
  AskRecycled,
  AskRecycledViaWidget,
  AskWidget,
  LostWorker,
  Ran,
  Reload,
} from "./messages.js";

const bus = createBus({ name: "widget", onError: reportError });
bus.handle(AskWidget, ({ id }) => {
  bus.publish(new Ran({ id }));
  return new Answer({ id });
});
bus.handle(AskPoolViaWidget, ({ id }) =>
  bus.request(new AskPool({ id })).catch((error: unknown) => {
    if (error instanceof BusError && error.code === "disconnected") throw new LostWorker();
    throw error;
  }),
);
bus.handle(AskRecycledViaWidget, ({ id }) => bus.request(new AskRecycled({ id })));
bus.on(Reload, () => location.reload());
bus.connect(toHost({ origin: origins.home }), {
  allow: {
    incoming: [AskWidget, AskPoolViaWidget, AskRecycledViaWidget, Reload],
    outgoing: [AskPool, AskRecycled, Ran],
  },
});
