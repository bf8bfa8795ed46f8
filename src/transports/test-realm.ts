/**
 * Whether Node's clones are of the classes that we see. Under Jest, and under jsdom, they are not; packets then go one
 * by one, since the packed forms are read with `instanceof`.
 */
export function sharesNodesRealm(): boolean {
  return typeof structuredClone === "function" && structuredClone(new Int32Array()) instanceof Int32Array;
}
