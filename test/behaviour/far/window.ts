import { controlPort } from "./stage.js";
import { toHost } from "postbus";
import { origins } from "../../harness/urls.js";

const control = controlPort(({ guarded }) => (guarded ? toHost({ origin: origins.home }) : toHost()));
((opener as Window | null) ?? parent).postMessage({ control }, origins.home, [control]);
