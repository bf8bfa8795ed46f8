export { followSize } from "./resize/follow.js";
export { reportSize } from "./resize/report.js";
export { Resized } from "./resize/resized.js";
