// Runs in a page of the extension.
import { createBus, toPort } from "postbus";
import { toBackground } from "postbus/extension";
import * as m from "../../lifecycle/messages.js";
import { everything } from "./lists.js";

// `noticed` resolves when the link's latest port has closed.
const { runtime } = Reflect.get(globalThis, "chrome");
const connect = runtime.connect.bind(runtime);
runtime.connect = (options: object) => {
  const port = connect(options);
  Object.assign(globalThis, { noticed: new Promise((resolve) => port.onDisconnect.addListener(() => resolve(true))) });
  return port;
};

const errors: string[] = [];
const pings: string[] = [];
const bus = createBus({ name: "page", onError: (error) => errors.push(String(error)) });
bus.on(m.Ping, ({ text }) => pings.push(text));
bus.connect(toBackground(), { allow: everything });

const behind = createBus({ name: "behind" });
const { port1, port2 } = new MessageChannel();
bus.connect(toPort(port1));
behind.connect(toPort(port2));
Object.assign(globalThis, { bus, behind, m, errors, pings });
