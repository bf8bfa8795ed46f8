/** Sets an inline style, which a strict CSP allows by this route. Returns its undo. */
export function override({ style }: ElementCSSInlineStyle, property: string, value: string, priority = ""): () => void {
  const before = [style.getPropertyValue(property), style.getPropertyPriority(property)] as const;
  style.setProperty(property, value, priority);
  return () => style.setProperty(property, ...before);
}
