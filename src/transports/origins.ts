// Which origins a window link accepts.

/** The options of `toFrame()`, `toPopup()` and `toHost()`. */
export interface WindowOptions {
  /**
   * Who may be at the far end: an origin such as `"https://example.com"`, a list, or a predicate; `"null"` for a
   * sandboxed iframe, `"*"` for anyone. The default is this page's own origin. Any other makes the link guarded.
   */
  origin?: string | readonly string[] | ((origin: string) => boolean);
  /** Tells apart several links between the same two windows. Both ends must give the same one. */
  channel?: string;
}

export interface OriginRule {
  guarded: boolean;
  accepts(origin: string): boolean;
  /** What is accepted, for errors. */
  description: string;
}

function checkOrigin(origin: unknown): void {
  if (origin === "*" || origin === "null") return;
  let meant = "null";
  try {
    meant = new URL(origin as string).origin;
  } catch {
    // The error below explains it.
  }
  // `URL` knows no origin for an app's own scheme, such as capacitor://localhost.
  const wellFormed = typeof origin === "string" && /^[a-z][\w+.-]*:\/\/[^/*?#]+$/.test(origin);
  if (wellFormed && (meant === origin || meant === "null")) return;
  const example = meant === "null" || meant.includes("*") || meant.includes("%") ? "https://example.com" : meant;
  throw new TypeError(
    `"${String(origin)}" is not an origin. Give a scheme and a host, with no path or final slash, as in "${example}", or use a predicate.`,
  );
}

export function originRule({ origin }: WindowOptions): OriginRule {
  if (typeof window === "undefined") throw new TypeError("A window link needs a window. In a worker, use toOwner().");
  if (typeof origin === "function") {
    // An async predicate returns a promise, which is truthy whatever it decides.
    const accepts = (seen: string): boolean => (origin(seen) as unknown) === true;
    return { guarded: true, accepts, description: "those for which its origin predicate returns true" };
  }
  // `location.origin` is the URL's, which misleads in srcdoc and sandboxed iframes. But happy-dom has no other.
  const own = self.origin ?? location.origin;
  const origins = origin === undefined ? [own] : [origin].flat();
  if (origin !== undefined) origins.forEach(checkOrigin);
  return {
    // Every sandboxed iframe has the origin "null", so sharing it proves nothing.
    guarded: origins.some((each) => each !== own || each === "null"),
    accepts: (seen) => origins.includes(seen) || origins.includes("*"),
    description:
      (origins.map((each) => `"${each}"`).join(", ") || "none") +
      (origin === undefined ? ", this page's own, as it has no origin option" : ""),
  };
}
