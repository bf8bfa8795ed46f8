/** `{ ClassName: fields }`, with codecs encoded and nested classes as bare fields. */
export type Envelope = Record<string, unknown>;

export const BYTES_PER_VALUE = 16;

/** An envelope taken apart, with what a link needs to know to send it. */
export interface Payload {
  /** If a peer sent something else in the place of an envelope, that is `fields`, and there is no name. */
  name: string | undefined;
  fields: unknown;
  /** What is moved and not copied, each object once. */
  transfer: Transferable[] | undefined;
  /** Roughly the number of values in it; text and binary data count one for every 16 characters or bytes. */
  size: number;
  /** It still shares an object with the sender (binary data, anything opaque), so it must be cloned before it waits. */
  borrowed: boolean;
  /**
   * It holds an object that no schema describes (in a `z.unknown()`, or a platform object other than binary data), or
   * nests more than 200 deep. Such an envelope may have cycles, and a receiver may be unable to read it.
   */
  opaque: boolean;
  /** Lists in it whose rows are still the sender's own. Packing can read those; all else needs `copyLoans` first. */
  loans?: object[][];
  /** It has just been unpacked, so nothing else holds any of its objects. */
  unshared?: boolean;
}

export function envelopeOf({ name, fields }: Payload): Envelope {
  if (name === undefined || name === "__proto__") return (name ? { [name]: fields } : fields) as Envelope;
  // A computed key in a literal is several times slower than an assignment.
  const envelope: Envelope = {};
  envelope[name] = fields;
  return envelope;
}
