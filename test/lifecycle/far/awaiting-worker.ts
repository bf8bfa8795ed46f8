// A dedicated worker connects after its await; a shared one has to connect before it.
import { toOwner } from "postbus";
import { farBus } from "./bus.js";

const bus = farBus("worker");
const shared = "onconnect" in globalThis;
if (shared) bus.connect(toOwner());
await (await fetch("/")).text();
await new Promise((resolve) => setTimeout(resolve, 100));
if (!shared) bus.connect(toOwner());
