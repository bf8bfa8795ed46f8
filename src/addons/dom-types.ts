// `never` in a project without the DOM's types, which can then still compile our declarations.

export type DomElement = typeof globalThis extends { Element: { prototype: infer T } } ? T : never;
export type Iframe = typeof globalThis extends { HTMLIFrameElement: { prototype: infer T } } ? T : never;
