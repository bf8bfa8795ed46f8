// Ways to reach a far bus, for tests of what a message can carry.
import { toPool, toWorker, type Bus } from "postbus";
import {
  addFrame,
  busBehind,
  connectFrame,
  openBus,
  SHARED,
  startKind,
  startWorker,
  windowUrl,
  type TestBus,
} from "./contexts.js";

function busWith(connect: (bus: Bus) => unknown): TestBus {
  const bus = openBus();
  connect(bus);
  return bus;
}

const worker = (): TestBus => busWith((bus) => bus.connect(toWorker(startWorker())));
const crossSite = (): TestBus => busWith((bus) => connectFrame(bus, addFrame(windowUrl("cross-site")), "cross-site"));

export const REACHES = {
  "a worker": worker,
  "a worker behind a relay": () => busBehind(worker()),
  "a pool": () => busWith((bus) => bus.connect(toPool(() => startWorker(), { size: 1 }))),
  "a shared worker": () => busWith((bus) => bus.connect(toWorker(startKind(SHARED)))),
  "a same-origin iframe": () => busWith((bus) => connectFrame(bus, addFrame(windowUrl("same-origin")), "same-origin")),
  "a cross-site iframe": crossSite,
  "a cross-site iframe behind a relay": () => busBehind(crossSite()),
} satisfies Record<string, () => TestBus>;

export type Reach = keyof typeof REACHES;
