import { replaceConnections } from "../behaviour/rig/index.js";
import { releaseConnections } from "../behaviour/rig/browser-connections.js";

replaceConnections(releaseConnections.map((each) => ({ ...each, name: `${each.name} of the last release` })));
await import("../behaviour/requests.anywhere.js");
await import("../behaviour/transfer.anywhere.js");
await import("./large-samples.js");
