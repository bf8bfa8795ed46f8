import { listen, undoAll, type Undo } from "./listen.js";

/**
 * Runs `join` now, and again when the page returns from the back/forward cache; and its undo whenever the page goes.
 * With `alsoFrozen`, a frozen page counts as gone.
 */
export function whilePresent(join: () => Undo, alsoFrozen = false): Undo {
  let undo: Undo | undefined;
  // Around a stay in the cache, both pairs of events fire.
  const arrive = (): void => void (undo ??= join());
  function leave(): void {
    const pending = undo;
    undo = undefined;
    pending?.();
  }
  const unlisten = undoAll(
    listen(globalThis, { pagehide: leave, pageshow: (event: PageTransitionEvent) => event.persisted && arrive() }),
    alsoFrozen && "document" in globalThis ? listen(document, { freeze: leave, resume: arrive }) : () => {},
  );
  arrive();
  return undoAll(unlisten, leave);
}
