import * as z from "zod";

/** GeoJSON, whose positions have two numbers or three. @param {z.ZodType} properties */
function featureCollection(properties) {
  const position = z.array(z.number());
  const line = z.array(position);
  const polygon = z.array(line);
  const geometry = z.discriminatedUnion("type", [
    z.object({ type: z.literal("Point"), coordinates: position }),
    z.object({ type: z.literal("MultiPoint"), coordinates: z.array(position) }),
    z.object({ type: z.literal("LineString"), coordinates: line }),
    z.object({ type: z.literal("MultiLineString"), coordinates: z.array(line) }),
    z.object({ type: z.literal("Polygon"), coordinates: polygon }),
    z.object({ type: z.literal("MultiPolygon"), coordinates: z.array(polygon) }),
  ]);
  const feature = z.object({
    type: z.literal("Feature"),
    properties,
    geometry,
    id: z.union([z.string(), z.number()]).optional(),
  });
  return z.object({
    type: z.literal("FeatureCollection"),
    features: z.array(feature),
    bbox: z.array(z.number()).optional(),
  });
}

export const canada = () => featureCollection(z.object({ name: z.string() }));

export function earthquakes() {
  const properties = z.object({
    mag: z.number(),
    place: z.string(),
    time: z.number(),
    updated: z.number(),
    tz: z.number(),
    url: z.string(),
    detail: z.string(),
    felt: z.number().nullable(),
    cdi: z.number().nullable(),
    mmi: z.number().nullable(),
    alert: z.enum(["green", "yellow", "orange", "red"]).nullable(),
    status: z.enum(["automatic", "reviewed", "deleted"]),
    tsunami: z.number(),
    sig: z.number(),
    net: z.string(),
    code: z.string(),
    ids: z.string(),
    sources: z.string(),
    types: z.string(),
    nst: z.number().nullable(),
    dmin: z.number().nullable(),
    rms: z.number().nullable(),
    gap: z.number().nullable(),
    magType: z.string(),
    type: z.string(),
    title: z.string(),
  });
  return featureCollection(properties).extend({
    metadata: z.object({
      generated: z.number(),
      url: z.string(),
      title: z.string(),
      status: z.number(),
      api: z.string(),
      count: z.number(),
    }),
  });
}

/** TopoJSON. */
export function counties() {
  const pair = z.tuple([z.number(), z.number()]);
  const rings = z.array(z.array(z.number()));
  const id = z.number().optional();
  const shape = z.discriminatedUnion("type", [
    z.object({ type: z.literal("Polygon"), arcs: rings, id }),
    z.object({ type: z.literal("MultiPolygon"), arcs: z.array(rings), id }),
    z.object({ type: z.null(), id }),
  ]);
  const collection = z.object({ type: z.literal("GeometryCollection"), geometries: z.array(shape) });
  return z.object({
    type: z.literal("Topology"),
    transform: z.object({ scale: pair, translate: pair }),
    objects: z.record(z.string(), z.union([collection, shape])),
    arcs: z.array(z.array(pair)),
  });
}
