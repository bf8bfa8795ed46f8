import * as z from "zod";

export function catalog() {
  const names = z.record(z.string(), z.string());
  const event = z.object({
    description: z.string().nullable(),
    id: z.number(),
    logo: z.string().nullable(),
    name: z.string(),
    subTopicIds: z.array(z.number()),
    subjectCode: z.string().nullable(),
    subtitle: z.string().nullable(),
    topicIds: z.array(z.number()),
  });
  const price = z.object({ amount: z.number(), audienceSubCategoryId: z.number(), seatCategoryId: z.number() });
  const area = z.object({ areaId: z.number(), blockIds: z.array(z.number()) });
  const seatCategory = z.object({ areas: z.array(area), seatCategoryId: z.number() });
  const performance = z.object({
    eventId: z.number(),
    id: z.number(),
    logo: z.string().nullable(),
    name: z.string().nullable(),
    prices: z.array(price),
    seatCategories: z.array(seatCategory),
    seatMapImage: z.string().nullable(),
    start: z.number(),
    venueCode: z.string(),
  });
  return z.object({
    areaNames: names,
    audienceSubCategoryNames: names,
    blockNames: names,
    events: z.record(z.string(), event),
    performances: z.array(performance),
    seatCategoryNames: names,
    subTopicNames: names,
    subjectNames: names,
    topicNames: names,
    topicSubTopics: z.record(z.string(), z.array(z.number())),
    venueNames: names,
  });
}
