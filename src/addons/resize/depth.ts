/** How many windows are above this one. */
export function depthOf(view: Window): number {
  const { parent } = view;
  return parent && parent !== view ? depthOf(parent) + 1 : 0;
}
