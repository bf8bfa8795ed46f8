// Here the tests, their classes and the rig all get the last release when they import postbus.
import { coreSuiteOver, throughRelay } from "./core.js";
import { createBus } from "postbus";
import * as release from "postbus-release";
import { expect, test, vi } from "vitest";
import { nodeConnections } from "../behaviour/rig/node-connections.js";
import { lastRelease } from "../harness/release.js";

vi.mock("postbus", () => import("postbus-release"));
vi.mock("postbus/node", () => import("postbus-release/node"));

const current: any = { ...(await vi.importActual("postbus")), ...(await vi.importActual("postbus/node")) };

test("this side runs the last release, and the relay does not", () => {
  expect(createBus).toBe(release.createBus);
  expect(current.createBus).not.toBe(release.createBus);
});

await coreSuiteOver([
  ...nodeConnections.map((each) => ({ ...each, name: `${each.name} from the last release` })),
  throughRelay("a relay between two buses of the last release", current, lastRelease()),
]);
