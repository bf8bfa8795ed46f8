import { listen, undoAll, type Undo } from "../listen.js";

/** How often a page whose worker was unregistered looks for another. */
const NEW_REGISTRATION = 500;

/** Calls back with each version that becomes the active one, and with `undefined` when that has ended. */
export function followActive(container: ServiceWorkerContainer, onChange: (worker?: ServiceWorker) => void): Undo {
  let registration: ServiceWorkerRegistration | undefined;
  let current: ServiceWorker | undefined;
  let undos: Undo[] = [];
  let stopped = false;

  function look(): void {
    undoAll(...undos)();
    if (stopped) return;
    // There is no controller on a first load or after a hard reload. When the old version turns redundant, the
    // registration may not show the new one yet.
    const known = [registration?.active, container.controller, registration?.waiting, registration?.installing];
    const alive = known.filter((worker): worker is ServiceWorker => !!worker && worker.state !== "redundant");
    undos = alive.map((worker) => listen(worker, { statechange: look }));
    if (registration) undos.push(listen(registration, { updatefound: look }));
    undos.push(listen(container, { controllerchange: look }));
    const active = alive.find(({ state }) => state.startsWith("activat"));
    // `ready` resolves once only, and no event tells of a registration that follows one that was removed.
    if (registration && alive.length === 0) {
      const timer = setTimeout(() => void container.getRegistration().then(adopt, look), NEW_REGISTRATION);
      undos.push(() => clearTimeout(timer));
    }
    if (active !== current) onChange((current = active));
  }

  function adopt(found: ServiceWorkerRegistration | undefined): void {
    registration = found ?? registration;
    look();
  }

  void container.ready.then(adopt).then(() => container.getRegistration().then(adopt, look));
  look();
  return () => {
    stopped = true;
    look();
  };
}
