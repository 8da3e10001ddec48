// A grid of squares, as large as will fit, that can be pointed at with the mouse or the keyboard.
// It is in sections, each of which may have a label.  Squares are numbered straight through.
import {colour, freshContext, paint, theme} from "./paint.js";

export class Grid {
  #canvas; #context;
  #sections = []; #looks = [];
  #shape = ""; #pitch = 1; #columns = 1;
  #cursor = 0;

  /** onPoint(square, isChosen) hears of hovering and of choosing.  SQUARE is null for none. */
  constructor(canvas, onPoint) {
    this.#canvas = canvas;
    const choose = square => {
      this.#cursor = square ?? this.#cursor;
      this.#scrollTo(square);
      onPoint(square, true);
    };
    canvas.onpointermove = event => onPoint(this.#squareAt(event), false);
    canvas.onpointerleave = () => onPoint(null, false);
    canvas.onclick = event => choose(this.#squareAt(event));
    canvas.onfocus = () => {
      if (canvas.matches(":focus-visible"))
        choose(this.#afterKey("Enter") ?? null);
    };
    canvas.onkeydown = event => {
      const square = event.key === "Escape" ? null : this.#afterKey(event.key);
      if (square !== undefined) {
        event.preventDefault();
        choose(square);
      }
    };
  }

  /** SECTIONS have a label, a note and a count.  Only the squares that have changed are drawn. */
  show(sections, looks) {
    const {clientWidth: width, clientHeight: height} = this.#canvas.parentElement;
    const shape = JSON.stringify([sections, width, height, theme(), devicePixelRatio]);
    if (shape !== this.#shape)
      this.#arrange(sections, width, height);
    this.#shape = shape;
    const size = this.#pitch - (this.#pitch >= 14 ? 2 : this.#pitch >= 4 ? 1 : 0);
    looks.forEach((look, square) => {
      if (look !== this.#looks[square]) {
        const {x, y} = this.#cornerOf(square);
        this.#context.clearRect(x, y, this.#pitch, this.#pitch);
        paint(this.#context, look, x, y, size);
      }
    });
    this.#looks = looks;
  }

  #arrange(sections, width, height) {
    const em = parseFloat(getComputedStyle(this.#canvas).fontSize);
    let bottom;
    const place = () => {
      let first = bottom = 0;
      this.#columns = Math.max(Math.floor(width / this.#pitch), 1);
      this.#sections = sections.map(section => {
        const placed = {...section, first, top: bottom + (section.label ? Math.ceil(1.6 * em) : 0)};
        bottom = placed.top + Math.ceil(section.count / this.#columns) * this.#pitch;
        first += section.count;
        return placed;
      });
    };
    this.#pitch = Math.floor(1.7 * em);
    for (place(); bottom > height && this.#pitch > 1; place())
      this.#pitch--;
    if (bottom > height) { // it must scroll anyway
      this.#pitch = 4;
      place();
    }
    this.#canvas.style.height = `${bottom}px`;
    this.#context = freshContext(this.#canvas, width, bottom);
    this.#looks = [];
    this.#sections.filter(({label}) => label).forEach(each => this.#label(each, em));
  }

  #label({label, note, top}, em) {
    const context = this.#context, baseline = top - 0.3 * em;
    context.fillStyle = colour("ink");
    context.fillText(label, 0, baseline);
    context.fillStyle = colour("muted");
    context.fillText(note, context.measureText(label).width + 0.7 * em, baseline);
  }

  #cornerOf(square) {
    const {first, top} = this.#sections.findLast(section => section.first <= square);
    return {x: (square - first) % this.#columns * this.#pitch,
            y: top + Math.floor((square - first) / this.#columns) * this.#pitch};
  }

  #squareAt({offsetX, offsetY}) {
    const section = this.#sections.findLast(({top}) => top <= offsetY);
    const column = Math.floor(offsetX / this.#pitch);
    if (!section || column < 0 || column >= this.#columns)
      return null;
    const place = Math.floor((offsetY - section.top) / this.#pitch) * this.#columns + column;
    return place < section.count ? section.first + place : null;
  }

  #scrollTo(square) {
    const box = this.#canvas.parentElement;
    if (square !== null && !this.locate(square))
      box.scrollTop = this.#cornerOf(square).y - box.clientHeight / 2;
  }

  /** Where a key takes the cursor.  Up and Down stop at the first square of each section. */
  #afterKey(key) {
    const at = this.#cursor, last = this.#looks.length - 1;
    const before = this.#sections.findLast(({first}) => first < at)?.first ?? 0;
    const after = this.#sections.find(({first}) => first > at)?.first ?? last;
    const square = {
      ArrowLeft: at - 1, ArrowUp: Math.max(at - this.#columns, before), PageUp: before, Home: 0,
      ArrowRight: at + 1, ArrowDown: Math.min(at + this.#columns, after), PageDown: after,
      End: last, Enter: at,
    }[key];
    return square === undefined || last < 0 ? undefined : Math.max(Math.min(square, last), 0);
  }

  /** The middle of a square in the window, and its size; null if it is not in sight. */
  locate(square) {
    if (square === null || !(square >= 0 && square < this.#looks.length))
      return null;
    const corner = this.#cornerOf(square), {left, top} = this.#canvas.getBoundingClientRect();
    const x = left + corner.x + this.#pitch / 2 - 0.5, y = top + corner.y + this.#pitch / 2 - 0.5;
    const box = this.#canvas.parentElement.getBoundingClientRect();
    return y < box.top || y > box.bottom ? null : {x, y, size: this.#pitch};
  }
}
