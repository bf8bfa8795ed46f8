import { converse } from "./conversation.js";
import { openShop } from "./shop.js";

converse((bus) => {
  openShop(bus);
  return () => {};
});
