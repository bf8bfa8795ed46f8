import { coreSuiteOver, throughRelay } from "./core.js";
import * as release from "postbus-release";
import * as releaseInNode from "postbus-release/node";
import { nodeConnectionsTo } from "../behaviour/rig/node-connections.js";
import { lastRelease } from "../harness/release.js";

await coreSuiteOver([
  ...nodeConnectionsTo(lastRelease()).map((each) => ({ ...each, name: `${each.name} to the last release` })),
  throughRelay("a relay of the last release", { ...release, ...releaseInNode }),
]);
