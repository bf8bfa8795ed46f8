import { replaceConnections } from "../behaviour/rig/index.js";
import { releaseConnections } from "../behaviour/rig/browser-connections.js";

replaceConnections(releaseConnections.map((each) => ({ ...each, name: `${each.name} of the last release` })));
// The query has them run again if this worker has already run them as files of their own.
await import("../behaviour/requests.anywhere.ts?again");
await import("../behaviour/transfer.anywhere.ts?again");
await import("./large-samples.js");
