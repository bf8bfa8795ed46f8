export { createBus } from "./bus.js";
export { client, serve } from "./methods.js";
export type {
  Bus,
  BusOptions,
  Listener,
  Middleware,
  PublishOptions,
  RequestOptions,
  StreamOptions,
  Traffic,
} from "./types.js";
