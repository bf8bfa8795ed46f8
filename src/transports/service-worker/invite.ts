// How a service worker that has just started finds the open pages. It does not post to them: a version that is being
// installed runs the same script, and a page in Firefox takes a worker that speaks so early for redundant, for good.
import { listen, undoAll, type Undo } from "../listen.js";

const CHANNEL = "postbus/service-worker";

interface Invite {
  postbus: "invite";
  /** The lock of this run of the worker. */
  name: string;
  scope: string;
}

export function invite(name: string, scope: string): void {
  const channel = new BroadcastChannel(CHANNEL);
  channel.postMessage({ postbus: "invite", name, scope } satisfies Invite);
  channel.close();
}

export function onInvite(listener: (name: string) => void): Undo {
  const channel = new BroadcastChannel(CHANNEL);
  function message({ data }: MessageEvent<Invite | null>): void {
    if (data?.postbus === "invite" && location.href.startsWith(data.scope)) listener(data.name);
  }
  return undoAll(listen(channel, { message }), () => channel.close());
}
