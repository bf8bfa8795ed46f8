import { controlPort } from "./stage.js";
import { toOwner, toPort } from "postbus";

const control = controlPort(({ port, text }) => (port ? toPort(port, { json: text }) : toOwner()));
postMessage({ control }, { transfer: [control] });
