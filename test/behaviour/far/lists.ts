import type { AnyClass } from "postbus";
import * as messages from "../messages.js";

const { Complex: _notAMessage, Overdrawn: _notSent, Handset, Ring, Private: _unlisted, ...shared } = messages;

/** The classes that a guarded link lets through, both ways. A port cannot cross a text link. */
export function listed(text: boolean): AnyClass[] {
  return [...Object.values(shared), ...(text ? [] : [Handset, Ring])];
}
