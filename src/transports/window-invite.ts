import type { Signal } from "./listen.js";
import type { Role, WindowEnd } from "./window-end.js";

/** The host's part in the meeting. `onKnock` is told whether the guest is one that it has not served yet. */
export function hostRole(end: WindowEnd, onKnock?: (knock: Signal, isNew: boolean) => void): Role {
  let served: string | undefined;
  return {
    announce(): void {
      if (!end.attached) served = undefined;
      end.post({ postbus: "invite" });
    },
    onSignal(signal, { origin }): void {
      if (signal.postbus !== "knock" || typeof signal.nonce !== "string") return;
      const isNew = signal.nonce !== served;
      served = signal.nonce;
      onKnock?.(signal, isNew);
      if (!isNew) return;
      const { port1, port2 } = new MessageChannel();
      end.adopt(port1, origin);
      end.post({ postbus: "offer", nonce: served }, origin, [port2]);
    },
  };
}
