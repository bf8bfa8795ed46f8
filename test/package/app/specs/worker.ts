import { createBus, toOwner } from "postbus";
import { openShop } from "./shop.js";

const bus = createBus({ name: "shop" });
openShop(bus);
bus.connect(toOwner());
