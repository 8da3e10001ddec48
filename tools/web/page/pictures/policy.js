// The replacement policy: its queues if it has any, and otherwise its frames as a clock's face.
import {byId, count} from "../dom.js";
import {colour, freshContext} from "./paint.js";

const TURN = 2 * Math.PI;

/** Joins neighbours of one colour, and leaves out those that have none. */
function* runs(items, colourOf) {
  const colours = items.map(colourOf);
  for (let from = 0, to = 0; from < items.length; from = to) {
    while (to < items.length && colours[to] === colours[from])
      to++;
    if (colours[from])
      yield {from, to, fill: colours[from]};
  }
}

function drawFace(context, width, height, pool, bands) {
  const radius = Math.max(Math.min(width, height) / 2 - 1, 1), {length} = pool.frames;
  const angle = index => TURN * index / length - TURN / 4;
  const stroke = (fill, lineWidth, trace) => {
    Object.assign(context, {strokeStyle: fill, lineWidth});
    context.beginPath();
    trace();
    context.stroke();
  };
  context.translate(width / 2, height / 2);
  bands.forEach((colourOf, band) => {
    const [middle, thickness] = band ? [0.7 * radius, 0.12 * radius] : [0.9 * radius, 0.2 * radius];
    for (const {from, to, fill} of runs(pool.frames, colourOf))
      stroke(fill, thickness, () => context.arc(0, 0, middle, angle(from), angle(to)));
  });
  const spoke = (index, reach) => () => {
    context.moveTo(0, 0);
    context.lineTo(reach * Math.cos(angle(index)), reach * Math.sin(angle(index)));
  };
  for (let index = 0; index < length && length <= 128; index++)
    stroke(colour("panel"), 1.5, spoke(index, radius + 1));
  if (pool.hand !== null) {
    context.lineCap = "round";
    stroke(colour("hand"), 0.06 * radius, spoke(pool.hand + 0.5, 0.8 * radius));
    stroke(colour("hand"), 0.16 * radius, spoke(0, 0.1));
  }
}

function drawQueues(context, width, height, pool, bands, em) {
  const row = Math.min(height / pool.queues.length, 5 * em), bar = Math.max(row - 2.8 * em, 3);
  const unit = width / Math.max(...pool.queues.map(({members}) => members.length), 32);
  pool.queues.forEach(({name, members}, place) => {
    const top = place * row + 1.5 * em, frames = members.map(index => pool.frames[index] ?? null);
    context.fillStyle = colour("ink");
    context.fillText(`${name}: ${count(members.length)}`, 0, top - 0.4 * em);
    bands.forEach((colourOf, band) => {
      for (const {from, to, fill} of runs(frames, colourOf)) {
        context.fillStyle = fill;
        context.fillRect(from * unit, top + band * (bar + 2), (to - from) * unit,
          band ? 0.5 * em : bar);
      }
    });
    if (members.includes(pool.hand)) {
      context.fillStyle = colour("hand");
      context.fillRect(members.indexOf(pool.hand) * unit, top - 3, 4, bar + 0.5 * em + 8);
    }
  });
}

function key(pool) {
  if (pool.queues.length)
    return "Each queue has its front at the left. The line below marks referenced pages.";
  return `The ring is the pages. The line inside marks those that are referenced.${
    pool.hand === null ? " There is no hand." : ""}`;
}

/** POOL is null for a machine that has not booted. */
export function showPolicy(pool, snapshot, looks) {
  byId("policy-note").textContent = pool?.name ?? "";
  byId("policy-summary").textContent = pool?.summary ?? "";
  byId("policy-key").textContent = pool ? key(pool) : "";
  const canvas = byId("policy"), {clientWidth: width, clientHeight: height} = canvas;
  const context = freshContext(canvas);
  if (!pool)
    return;
  const owner = number => {
    const [user] = snapshot.frames[number]?.mappings ?? [];
    return colour(user ? `owner-${looks.colourOf(user.pid)}` : number ? "cached" : "empty");
  };
  const referenced = number => snapshot.frames[number]?.isReferenced ? colour("ink") : null;
  const em = parseFloat(getComputedStyle(canvas).fontSize);
  const draw = pool.queues.length ? drawQueues : drawFace;
  draw(context, width, height, pool, [owner, referenced], em);
}
