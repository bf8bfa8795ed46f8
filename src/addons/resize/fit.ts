// Which height to ask for. Content such as `100vh` under a header outgrows every height that it is given, and from one
// change that cannot be told from content that happened to grow just as the iframe did. So it is put to a trial: follow
// it once more, then go back. Only content that is sized by the viewport goes back too.

/** The widget at one moment, in CSS pixels. */
export interface Sample {
  content: number;
  viewport: number;
  width: number;
}

interface Trial {
  height: number;
  content: number;
  returning: boolean;
}

/** Content that leaves less than this share of its overflow at each step will fit in the end. */
const CONVERGING = 0.9;

export class Fit {
  #last: Sample | undefined;
  #trial: Trial | undefined;
  #height = 0;
  /** By how much the content exceeds any viewport. */
  #excess = 0;

  /** `restless` says that the content keeps changing by itself, as in an animation. */
  heightFor(now: Sample, restless = false): number {
    this.#height = Math.max(0, Math.ceil(this.#choose(now, restless)));
    this.#last = now;
    return this.#height;
  }

  #choose(now: Sample, restless: boolean): number {
    const before = this.#last;
    const trial = this.#trial;
    this.#trial = undefined;
    if (!before || restless || now.viewport === before.viewport || now.width !== before.width) {
      return now.content - this.#excess;
    }

    const overflow = now.content - now.viewport;
    const earlier = before.content - before.viewport;
    const followed = now.content !== before.content;
    const proven = trial?.returning
      ? now.content === trial.content
      : this.#excess !== 0 && Math.abs(overflow - earlier) < 1;
    this.#excess = followed && proven ? overflow : 0;
    if (followed && proven) return this.#height;
    if (!followed || trial?.returning || (overflow > -1 && overflow < earlier * CONVERGING)) return now.content;

    this.#trial = trial
      ? { ...trial, returning: true }
      : { height: this.#height, content: now.content, returning: false };
    return trial ? trial.height : now.content;
  }
}
