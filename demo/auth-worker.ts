import { createBus, toOwner } from "postbus";
import { Session, SignIn } from "./messages.js";

const HOUR = 60 * 60 * 1000;

const bus = createBus({ name: "auth" });

// The page's link to the widget stamped `sender.origin`, so the widget cannot have made it up.
bus.handle(SignIn, ({ name }, { sender }) => {
  return new Session({ user: name, origin: sender.origin ?? location.origin, expires: new Date(Date.now() + HOUR) });
});

bus.connect(toOwner());
