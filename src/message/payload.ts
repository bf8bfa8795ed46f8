/** `{ ClassName: fields }`, with codecs encoded and nested classes as bare fields. */
export type Envelope = Record<string, unknown>;

/** An envelope, with what a link needs to know to send it. */
export interface Payload {
  envelope: Envelope;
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
}
