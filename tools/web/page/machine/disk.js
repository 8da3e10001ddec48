// A disk that keeps only the blocks that were written, and can be made slow.
const BLOCK = 4096;
const ROUNDING_MS = 1e-6;

export class Disk {
  #blocks = new Map();
  #original; #delay; #clock;
  #request = null; // a disk serves one at a time

  /** It begins with the bytes of ORIGINAL, which is left as it is, and then zeros. */
  constructor(size, original, requestsPerSecond, clock) {
    this.byteLength = size;
    this.#original = original;
    this.#delay = requestsPerSecond ? 1000 / requestsPerSecond : 0;
    this.#clock = clock;
  }

  /** When the request in hand will be done, by the machine's clock. */
  get due() {
    return this.#request?.due ?? Infinity;
  }

  finishIfDue() {
    const request = this.#request;
    if (request && request.due <= this.#clock() + ROUNDING_MS) {
      this.#request = null;
      request.done();
    }
  }

  #finish(done) {
    if (this.#delay)
      this.#request = {done, due: this.#clock() + this.#delay};
    else
      done();
  }

  #block(number) {
    return this.#blocks.get(number) ??
      this.#original.subarray(number * BLOCK, (number + 1) * BLOCK);
  }

  /** Cuts a range at the ends of blocks.  AT counts from the start of the range. */
  *#pieces(start, length) {
    for (let at = 0; at < length;) {
      const offset = (start + at) % BLOCK, size = Math.min(BLOCK - offset, length - at);
      yield {number: Math.floor((start + at) / BLOCK), offset, size, at};
      at += size;
    }
  }

  // The rest is what v86 asks of a disk.

  load() {
    this.onload();
  }

  get_from_cache(start, length) {
    const bytes = new Uint8Array(length);
    for (const {number, offset, size, at} of this.#pieces(start, length))
      bytes.set(this.#block(number).subarray(offset, offset + size), at);
    return bytes;
  }

  get_and_cache(start, length, done) {
    done(this.get_from_cache(start, length));
  }

  get(start, length, done) {
    this.#finish(() => this.get_and_cache(start, length, done));
  }

  set(start, bytes, done) {
    for (const {number, offset, size, at} of this.#pieces(start, bytes.length)) {
      const block = new Uint8Array(BLOCK);
      block.set(this.#block(number));
      block.set(bytes.subarray(at, at + size), offset);
      this.#blocks.set(number, block);
    }
    this.#finish(done);
  }
}
