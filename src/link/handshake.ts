// The handshake. It must work whichever side starts first, when first packets are lost, and when a side closes its
// link and makes a new one on the same channel while packets for the old one are still under way.
//
// 1. Each side sends `hello` with a fresh nonce.
// 2. A `hello` with a new nonce is answered by one that acknowledges it.
// 3. A side that sees its own nonce acknowledged starts a session. Until then it ignores every other packet.
// 4. The buses exchange routes. The first to arrive open the link.
import { isWord, listOf } from "../wire/fields.js";
import { VERSION, type Hello } from "../wire/packets.js";
import { featuresOf } from "./features.js";
import type { BusSettings } from "./owner.js";
import type { LinkTerms } from "./terms.js";

/** Something of the peer's that rules out a session, as the rest of a sentence about it. Throws if it is malformed. */
export function mismatchIn(hello: Hello): string | undefined {
  const versions = listOf(hello.versions, 20).filter((version) => typeof version === "number");
  if (!versions.includes(VERSION)) {
    return `speaks protocol ${versions.join(", ")}, and this side protocol ${VERSION}. Update the older one`;
  }
  if (!isWord(hello.nonce) || !isWord(hello.id)) throw new TypeError("its hello lacks an id or a nonce");
  return undefined;
}

export function helloFrom({ id, name }: BusSettings, link: LinkTerms, nonce: string, heard?: Hello): Hello {
  const hello: Hello = {
    postbus: VERSION,
    kind: "hello",
    versions: [VERSION],
    features: featuresOf(link, heard),
    id,
    name,
    nonce,
    guarded: link.guarded,
  };
  return isWord(heard?.nonce) ? { ...hello, ack: heard.nonce } : hello;
}
