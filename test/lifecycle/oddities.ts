const EMPTY_MODULE = [0, 97, 115, 109, 1, 0, 0, 0];

/** A value that some receivers cannot read: objects nested this deep, or without a depth a WebAssembly.Module. */
export function oddity(depth?: number): unknown {
  if (depth === undefined) return new WebAssembly.Module(new Uint8Array(EMPTY_MODULE));
  let value = {};
  for (let level = 0; level < depth; level++) value = { value };
  return value;
}
