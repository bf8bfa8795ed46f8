// From what a channel delivered to a packet.
import { BusError } from "../errors.js";
import type { Packet } from "../wire/packets.js";
import { isShort } from "../wire/short.js";
import type { Inbox } from "./inbox.js";
import type { LinkTerms } from "./terms.js";

/** Returns the packet, unless the session's inbox has taken the data or it is not ours. Throws if it is malformed. */
export function readPacket(data: unknown, { driver: { text }, limits }: LinkTerms, inbox?: Inbox): Packet | undefined {
  if (data === null) {
    // Without a notice, it was not ours: the channel may carry other traffic.
    const message = "The receiver could not read it: a value cannot enter its context, or nests too deeply.";
    inbox?.lose(new BusError("unserializable", `${message} Send plain data.`));
  } else if (!text) {
    if (!isShort(data)) return data as Packet;
    inbox?.receiveShort(data);
  } else if (typeof data === "string") {
    try {
      return text.read(data, limits) as Packet;
    } catch (error) {
      if (!inbox?.lose(error as BusError, text.skim(data))) throw error;
    }
  }
  return undefined;
}
