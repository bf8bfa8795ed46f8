// Gives its own pages everything, and content scripts a short list.
import { toExtensionPages } from "postbus/extension";
import { farBus, obey } from "../../lifecycle/far/bus.js";
import * as m from "../../lifecycle/messages.js";
import { everything, forContentScripts } from "./lists.js";

const bus = farBus("background");
obey(bus, () => bus.connect(toExtensionPages({ from: "pages" }), { allow: everything }));
bus.connect(toExtensionPages({ from: "content-scripts" }), { allow: forContentScripts });
bus.publish(new m.Ping({ text: "started" }));
bus.publish(new m.Theme({ text: "of the background" }));
// A listener for something else, so that the browser can be made to start this script.
addEventListener("message", () => {});
