// The app under test.
import { Failure, Message, transfer, type Bus } from "postbus";
import * as z from "zod";

const order = z.object({
  id: z.number(),
  placed: z.date(),
  buyer: z.object({ name: z.string(), note: z.string().nullable() }),
  lines: z.array(z.object({ item: z.string(), prices: z.array(z.number()) })),
});
const bytes = transfer(z.instanceof(Uint8Array));
const palette = z.instanceof(ArrayBuffer);

export class SoldOut extends Failure("SoldOut", { item: z.string(), until: z.date() }) {}
export class Total extends Message("Total", { cents: z.number() }) {}
export class Buy extends Message("Buy", { item: z.string(), count: z.int() }, { reply: Total, throws: SoldOut }) {}
export class Orders extends Message("Orders", { orders: z.array(order) }) {}
export class Reverse extends Message("Reverse", { orders: z.array(order) }, { reply: Orders }) {}
export class Stock extends Message("Stock", {
  counts: z.map(z.string(), z.number()),
  tags: z.set(z.string()),
  extra: z.unknown(),
}) {}
export class Recount extends Message("Recount", { stock: Stock.schema() }, { reply: Stock }) {}
export class Photo extends Message("Photo", { bytes, palette }) {}
export class Flip extends Message("Flip", { bytes, palette }, { reply: Photo }) {}
export class Totals extends Message("Totals", { count: z.number() }, { stream: Total }) {}
export class Wait extends Message("Wait") {}
export class Ring extends Message("Ring", { at: z.date() }) {}
export class Rang extends Message("Rang", { at: z.date() }) {}

export function openShop(bus: Bus): void {
  bus.handle(Buy, ({ item, count }) => {
    if (item === "tea") throw new SoldOut({ item, until: new Date(5000) });
    if (item === "") throw new RangeError("No such shelf");
    return new Total({ cents: count * 100 });
  });
  bus.handle(Reverse, ({ orders }) => new Orders({ orders: orders.toReversed() }));
  bus.handle(Recount, ({ stock }) => stock);
  bus.handle(Flip, ({ bytes, palette }) => new Photo({ bytes: bytes.reverse(), palette }));
  bus.handle(Totals, function* ({ count }) {
    for (let cents = 0; cents < count; cents++) yield new Total({ cents });
  });
  bus.handle(Wait, (_, { progress }) => new Promise<void>(() => progress(0.5)));
  bus.on(Ring, ({ at }) => bus.publish(new Rang({ at })));
}
