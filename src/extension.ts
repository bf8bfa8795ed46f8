export { toBackground } from "./transports/extension/background.js";
export { toExtensionPages, type ExtensionPagesOptions } from "./transports/extension/pages.js";
