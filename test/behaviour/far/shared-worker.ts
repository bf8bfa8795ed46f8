import { controlPort, start } from "./stage.js";
import { toOwner } from "postbus";

const control = controlPort();
addEventListener("connect", (event) => (event as MessageEvent).ports[0]?.postMessage({ control }, [control]));
start(toOwner, { guarded: false, text: false });
