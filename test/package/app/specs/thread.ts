import { createBus } from "postbus";
import { toParentThread } from "postbus/node";
import { openShop } from "./shop.js";

const bus = createBus({ name: "shop" });
openShop(bus);
bus.connect(toParentThread());
