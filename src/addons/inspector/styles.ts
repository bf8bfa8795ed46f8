// An important rule on :host beats the page's, important or not. There is no `rem`, which the page would control.
export const STYLES = `
:host { all: initial !important; display: block !important; container-type: inline-size !important; }
:host::before, :host::after { content: none !important; }
* { box-sizing: border-box; }
section {
  --ground: light-dark(#ffffff, #161923);
  --raised: light-dark(#f4f5f9, #1e2230);
  --line: light-dark(#d9dce6, #323850);
  --text: light-dark(#1b1e2b, #e7e9f2);
  --faint: light-dark(#5c6278, #9ca3ba);
  --accent: light-dark(#4a45d1, #a5a8ff);
  --good: light-dark(#0b7050, #5fd6a8);
  --warm: light-dark(#8f5400, #f2bd66);
  --bad: light-dark(#bd2040, #ff8fa3);
  color-scheme: var(--postbus-color-scheme, light dark);
  direction: ltr;
  display: grid;
  grid-template: "map" "tools" "list" 224px "detail" 176px / minmax(0, 1fr);
  overflow: hidden;
  border: 1px solid var(--line);
  border-radius: 12px;
  background: var(--ground);
  color: var(--text);
  font: 13px/1.4 system-ui, sans-serif;
}
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px; }
.note, small, .time, .where, .elapsed { color: var(--faint); }

.map { grid-area: map; display: flex; align-items: center; padding: 10px 14px; overflow: auto; background: var(--raised); }
.map ul { min-width: 0; margin: 0; padding: 0 0 0 14px; list-style: none;
  background: linear-gradient(var(--faint) 0 0) 0 50% / 14px 1px no-repeat; }
.map li { --wire: var(--faint); position: relative; display: flex; flex-wrap: wrap; align-items: center; gap: 4px;
  padding: 6px 0 6px 18px; background: linear-gradient(var(--wire) 0 0) 0 50% / 18px 1px no-repeat; }
.map li::before { content: ""; position: absolute; inset: 0 auto 0 0; border-left: 1px solid var(--faint); }
.map li:first-child::before { top: 50%; }
.map li:last-child::before { bottom: 50%; }
.map li.active { --wire: var(--accent); background-size: 18px 3px; }
.peer { min-width: 0; padding: 3px 8px; overflow: hidden; overflow-wrap: anywhere;
  border: 1px solid var(--wire); border-radius: 8px; background: var(--ground); }
.peer small { display: block; font-size: 11px; }
.guarded { border-style: dashed; }
.self { flex: none; max-width: 35%; border: 0; padding: 5px 10px; background: var(--accent); color: var(--ground); font-weight: 600; }

.tools { grid-area: tools; display: flex; flex-wrap: wrap; align-items: center; gap: 6px; padding: 8px 10px;
  border-bottom: 1px solid var(--line); }
input, button { height: 30px; padding: 0 10px; border: 1px solid var(--line); border-radius: 7px; color: inherit; font: inherit; }
input { flex: 1 1 120px; min-width: 0; background: var(--ground); }
input::placeholder { color: var(--faint); opacity: 1; }
button { background: var(--raised); cursor: pointer; }
.count { min-width: 72px; text-align: right; font-variant-numeric: tabular-nums; }

.list { grid-area: list; overflow: hidden auto; }
.list:empty::before { content: "No traffic to show."; display: block; padding: 10px 12px; color: var(--faint); }
.row { display: grid; grid-template-columns: 88px 92px minmax(0, 1.1fr) minmax(0, 1fr) 56px; gap: 8px; height: 28px;
  padding: 0 12px; line-height: 28px; cursor: pointer; content-visibility: auto; font-variant-numeric: tabular-nums; }
.row span { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.row:hover { background: var(--raised); }
.row[aria-selected="true"] { background: color-mix(in srgb, var(--accent) 14%, var(--ground)); box-shadow: inset 3px 0 var(--accent); }
.time, .elapsed { font-size: 12px; }
.elapsed { text-align: right; }
.name { font-weight: 600; }
.kind { color: var(--faint); }
.request .kind { color: var(--accent); }
:is(.reply, .item, .joined) .kind { color: var(--good); }
:is(.event, .cancel, .left) .kind { color: var(--warm); }
:is(.error, .failure) :is(.kind, .name) { color: var(--bad); }

.detail { grid-area: detail; padding: 10px 12px; overflow: auto; overflow-wrap: anywhere; border-top: 1px solid var(--line); }
.detail p { margin: 0; }
pre { margin: 8px 0 0; white-space: pre-wrap; font: 12px/1.5 ui-monospace, monospace; }

@container (max-width: 480px) {
  .row { grid-template-columns: 66px minmax(0, 1.1fr) minmax(0, 1fr) 50px; gap: 6px; font-size: 12px; }
  .time, .count { display: none; }
}
@container (min-width: 940px) {
  section { grid-template: "map tools detail" "map list detail" 224px / minmax(0, 28%) minmax(0, 1fr) minmax(0, 29%); }
  .map, .detail { contain: size; }
  .map { align-items: safe center; border-right: 1px solid var(--line); }
  .detail { border-top: 0; border-left: 1px solid var(--line); }
}
@media (forced-colors: active) { .row[aria-selected="true"] { outline: 2px solid; outline-offset: -2px; } }
`;
