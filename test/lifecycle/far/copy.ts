// Bundled by itself, so a page that imports it has a second copy of postbus.
export { BusError, createBus, toFrame } from "postbus";
export { Hang, Who } from "../messages.js";
