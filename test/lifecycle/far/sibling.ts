// Offers a port to the iframe beside it, with whatever nonce its parent gives it, and tells if that port is used.
addEventListener("message", ({ data }) => {
  if (!data?.nonce) return;
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => parent.postMessage("used", "*");
  const frames = Array.from({ length: parent.length }, (_, at) => parent[at]!);
  frames.at(-1)!.postMessage({ postbus: "offer", channel: "", nonce: data.nonce }, "*", [port2]);
});
parent.postMessage("started", "*");
