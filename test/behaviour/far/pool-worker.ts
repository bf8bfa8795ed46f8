import { controlPort, start } from "./stage.js";
import { toOwner } from "postbus";

const control = controlPort();
postMessage({ control }, { transfer: [control] });
start(toOwner, { guarded: false, text: false });
