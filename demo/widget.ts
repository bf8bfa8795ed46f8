// The widget. It runs on another site, and knows the page only through its bus.
import { BusError, createBus, toHost } from "postbus";
import { reportSize, Resized } from "postbus/resize";
import { explain, find, otherOrigin } from "./dom.js";
import { Render, SignIn, Theme, View } from "./messages.js";

const PLACES: Record<string, View> = {
  Seahorse: new View({ x: -0.7463, y: 0.1102, span: 0.012 }),
  Spiral: new View({ x: -0.761574, y: -0.0847596, span: 0.003 }),
  Island: new View({ x: -0.1592, y: -1.0337, span: 0.05 }),
};

const bus = createBus({ name: "widget" });
bus.connect(toHost({ origin: otherOrigin }), { allow: { incoming: [Theme], outgoing: [SignIn, Render, Resized] } });
bus.on(Theme, ({ scheme }) => (document.documentElement.dataset.theme = scheme));
reportSize(bus);

const nameInput = find<HTMLInputElement>("#name");

async function signIn(): Promise<void> {
  try {
    const { user, origin, expires } = await bus.request(new SignIn({ name: nameInput.value }));
    const until = expires.toLocaleTimeString([], { timeStyle: "short" });
    say("#session", "good", `Signed in as ${user} until ${until}. The worker saw the origin ${origin}.`);
    nameInput.removeAttribute("aria-invalid");
  } catch (error) {
    say("#session", "bad", explain(error));
    if (error instanceof BusError && error.code === "invalid") nameInput.setAttribute("aria-invalid", "true");
  }
}

let rendering: AbortController | undefined;

async function askForRender(view: View): Promise<void> {
  rendering?.abort();
  const { signal } = (rendering = new AbortController());
  const onProgress = (fraction: number): void => say("#render", "busy", `Rendering: ${Math.round(fraction * 100)}%`);
  onProgress(0);
  try {
    const { tiles, milliseconds } = await bus.request(new Render({ view }), { signal, onProgress });
    say("#render", "good", `The page drew ${tiles} tiles in ${milliseconds} ms.`);
  } catch (error) {
    if (!signal.aborted) say("#render", "bad", explain(error));
  }
}

function say(selector: string, tone: "good" | "bad" | "busy", text: string): void {
  Object.assign(find(selector), { className: tone, textContent: text, ariaBusy: String(tone === "busy") });
}

find("form").addEventListener("submit", (event) => {
  event.preventDefault();
  void signIn();
});

for (const [label, view] of Object.entries(PLACES)) {
  const button = Object.assign(document.createElement("button"), { textContent: label });
  button.addEventListener("click", () => void askForRender(view));
  find("#places").append(button);
}
