// A message on its way. Only this class knows who else holds its objects, and so when they must be copied.
import type { BusError } from "../../errors.js";
import { Measure, type Limits } from "../../limits.js";
import { validateIncoming, type Unread } from "../check/validate.js";
import { definitionOf, type Definition } from "../definition.js";
import type { Envelope } from "../envelope-name.js";
import { unserializable } from "../issues.js";
import { clone } from "../platform.js";
import type { AnyClass, AnyMessage } from "../types.js";
import { findInstance, moving, unsendable } from "./cloning.js";
import { readChecked } from "./tape-check.js";
import { damaged, TapeReader, type Row, type Tape } from "./tape.js";

export const BYTES_PER_VALUE = 16;

function unread(reader: TapeReader): Unread {
  return { check: (root, run) => readChecked(root, reader, run), read: () => reader.readAt(0) };
}

/** An envelope taken apart, with what a link needs to know to send it. */
export class Payload {
  /** If a peer sent something else in the place of an envelope, that is `fields`, and there is no name. */
  name: string | undefined;
  /** Roughly the number of values in it; text and binary data count one for every 16 characters or bytes. */
  size: number;
  /** The fields, written flat. A small payload has none. */
  tape: Tape | undefined;
  /** The fields of a message that has only single values. */
  row: Row | undefined;
  /** What is moved and not copied, each object once. */
  transfer: object[] | undefined;
  /** It still shares an object with the sender (binary data, anything opaque), so it must be cloned before it waits. */
  borrowed = false;
  /**
   * It holds an object that no schema describes (in a `z.unknown()`, or a platform object other than binary data), or
   * nests more than 200 deep. Such an envelope may have cycles, and a receiver may be unable to read it.
   */
  opaque = false;
  /** It was lost or damaged on its way here, and only its header is known. */
  fault: BusError | undefined;
  /** Why it cannot cross a text link, if cloning it may have hidden that. */
  textFault: BusError | undefined;
  #fields: unknown;
  #exclusive: boolean;

  /** `exclusive` says that nothing else holds any object in `fields`. */
  constructor(name: string | undefined, fields: unknown, size: number, exclusive: boolean) {
    this.name = name;
    this.size = size;
    this.#fields = fields;
    this.#exclusive = exclusive;
  }

  /** Whoever reads them may keep them, so no message will share their objects. */
  get fields(): unknown {
    this.#exclusive = false;
    if (this.row) return (this.#fields ??= this.row.shape.make(this.row.values));
    try {
      return this.tape ? (this.#fields ??= new TapeReader(this.tape).readAt(0)) : this.#fields;
    } catch (cause) {
      // An observer must not be stopped by it. Whoever opens or sends it is told.
      this.fault = damaged(cause);
      return undefined;
    }
  }

  set fields(fields: unknown) {
    this.#fields = fields;
    this.tape = this.row = undefined;
  }

  /** Unlike reading `fields`, this leaves them to the message. Only for a payload without a tape or a row. */
  measure(limits: Limits): Measure {
    return new Measure(limits, this.#fields, this.name);
  }

  /** Sending may move its tape away. After this, its fields can be read all the same. */
  keepReadable(): void {
    void this.fields;
  }

  get envelope(): Envelope {
    const { name, fields } = this;
    if (name === undefined || name === "__proto__") return (name ? { [name]: fields } : fields) as Envelope;
    // A computed key in a literal is several times slower than an assignment.
    const envelope: Envelope = {};
    envelope[name] = fields;
    return envelope;
  }

  /**
   * Validates it with its class, and builds the instance. Throws `invalid`. Unless there is
   * `more` to do with the payload, the instance may take its objects over, and the fields are then gone.
   */
  open(type: AnyClass, more?: boolean, definition: Definition = definitionOf(type)): AnyMessage {
    const inPlace = this.#exclusive && !this.opaque && !more;
    const reader = this.tape && this.#fields === undefined && new TapeReader(this.tape);
    const message = reader
      ? validateIncoming(type, definition, undefined, inPlace, unread(reader))
      : validateIncoming(type, definition, this.fields, inPlace);
    if (reader) this.#exclusive = false;
    if (!more) this.tape = undefined;
    return message;
  }

  /** A clone, as `postMessage` would make. With `move`, its `transfer` fields are moved; without, copied. */
  clone(move: boolean): Payload {
    const { name, tape, row, size, opaque } = this;
    const transfer = move ? this.transfer : undefined;
    let cloned: [data: unknown, transfer: object[] | undefined];
    let instance: PropertyKey[] | undefined;
    try {
      // In a tape, all else is a copy already, which nothing changes.
      const data = tape ? tape.rest : row ? row.shape.make(row.values) : this.#fields;
      cloned = moving(transfer, (moved) => clone([data, transfer], moved));
      // Chromium returns null for what it can write but not read back.
      if (!cloned) throw new RangeError("It nests too deeply.");
      instance = opaque && this.borrowed ? findInstance(this.envelope) : undefined;
    } catch (error) {
      throw unsendable(error, { name, envelope: this.envelope, transfer });
    }
    const copy = new Payload(name, tape ? undefined : cloned[0], size, this.#exclusive);
    copy.tape = tape && { ...tape, rest: cloned[0] as unknown[] };
    copy.transfer = cloned[1];
    copy.opaque = opaque;
    copy.textFault = instance
      ? unserializable(instance, "written as JSON", "it is not plain data. Use z.codec().")
      : this.textFault;
    return copy;
  }

  /** A payload that can wait: nothing that its sender does later will change it. */
  snapshot(): Payload {
    return this.borrowed ? this.clone(true) : this;
  }
}
