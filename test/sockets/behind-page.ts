// A widget or a worker, which uses the server through its page and says what it saw.
import { createBus, toHost, toOwner } from "postbus";
import { origins } from "../harness/urls.js";
import { Denied, Echo, SignIn, Text, Ticks } from "./messages.js";

const bus = createBus({ name: "behind" });
bus.handle(Echo, async () => {
  const { expires } = await bus.request(new SignIn({ name: "ada", password: "x" }));
  const denied = await bus.request(new SignIn({ name: "ada", password: "" })).catch((error: unknown) => error);
  const ticks = [];
  for await (const { at, count } of bus.stream(new Ticks())) {
    ticks.push([at instanceof Date && at.getTime(), typeof count]);
    if (count === 99n) break;
  }
  const seen = {
    expires: expires instanceof Date && expires.toISOString(),
    denied: denied instanceof Denied && denied.message,
    ticks,
  };
  return new Text({ text: JSON.stringify(seen) });
});

if (typeof window === "undefined") bus.connect(toOwner());
else bus.connect(toHost({ origin: origins.home }), { allow: { incoming: [Echo], outgoing: [SignIn, Ticks] } });
