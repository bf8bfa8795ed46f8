// Several buses in one context, joined by real channels.
import { BusError, createBus, toPort } from "postbus";
import type { AnyClass, Bus, BusOptions, ConnectOptions, Link, Peer, Traffic } from "postbus";
import { eventually, expect, onTestFinished } from "../harness/index.js";
import { Ask, Said, Slow } from "./messages.js";

export interface TestBus extends Bus {
  /** What went to `onError`. */
  errors: BusError[];
}

export function makeBus(name: string, options: Partial<BusOptions> = {}): TestBus {
  const errors: BusError[] = [];
  const bus = createBus({ name, onError: (error) => void errors.push(error as BusError), ...options });
  onTestFinished(() => bus.close());
  return Object.assign(bus, { errors });
}

/** A bus that answers `Ask` with `label`. */
export function answering(name: string, label = name, options: Partial<BusOptions> = {}): TestBus {
  const bus = makeBus(name, options);
  bus.handle(Ask, ({ n }) => new Said({ by: label, n }));
  return bus;
}

/** Connects one end now. The link stays connecting until `finish` gives it the other. */
export function begin(bus: Bus, options?: ConnectOptions) {
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port2.close());
  const link = bus.connect(toPort(port1), options);
  return { link, finish: (far: Bus, farOptions?: ConnectOptions) => far.connect(toPort(port2), farOptions) };
}

/** Resolves to the link of `near`, once both ends are open. */
export async function join(near: Bus, far: Bus, options?: ConnectOptions, farOptions?: ConnectOptions): Promise<Link> {
  const { link, finish } = begin(near, options);
  await Promise.all([link.ready, finish(far, farOptions).ready]);
  return link;
}

/** Joins each bus to the next, and waits until all know each other. */
export async function chain(...buses: Bus[]): Promise<void> {
  for (let at = 1; at < buses.length; at++) await join(buses[at - 1]!, buses[at]!);
  for (const bus of buses) await knows(bus, buses.length - 1);
}

export async function knows(bus: Bus, count: number): Promise<void> {
  await eventually(() => expect(bus.peers).toHaveLength(count));
}

export function peerNamed(bus: Bus, name: string): Promise<Peer> {
  return eventually(() => {
    const peer = bus.peers.find((each) => each.name === name);
    if (!peer) throw new Error(`"${bus.name}" does not know "${name}".`);
    return peer;
  });
}

export function heard<K extends AnyClass>(bus: Bus, type: K): InstanceType<K>[] {
  const messages: InstanceType<K>[] = [];
  bus.on(type, (message) => void messages.push(message));
  return messages;
}

export function tap(bus: Bus): Traffic[] {
  const traffic: Traffic[] = [];
  bus.observe((each) => void traffic.push(each));
  return traffic;
}

/** Handles `Slow` and ignores its signal. Each request adds a job, which ends when the test says so. */
export function stalling(bus: Bus): { signal: AbortSignal; end: () => void }[] {
  const jobs: { signal: AbortSignal; end: () => void }[] = [];
  bus.handle(
    Slow,
    (_, { signal }) => new Promise<undefined>((end) => jobs.push({ signal, end: () => end(undefined) })),
  );
  return jobs;
}

export async function failureOf(promise: Promise<unknown>): Promise<BusError> {
  const outcome = await promise.catch((error: unknown) => error);
  expect(outcome).toBeInstanceOf(BusError);
  return outcome as BusError;
}

export function ignore(promise: Promise<unknown>): void {
  promise.catch(() => {});
}

export function numbers(messages: readonly { n: number }[]): number[] {
  return messages.map(({ n }) => n);
}
