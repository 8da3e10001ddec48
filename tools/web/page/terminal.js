// The terminal: xterm.js, at the size that the kernel assumes, with letters as large as will fit.
import {Terminal} from "./lib/xterm.js";

const COLUMNS = 80, ROWS = 25;

function fit(terminal, box) {
  const screen = box.querySelector(".xterm-screen");
  let size = Math.min(box.clientWidth / COLUMNS / 0.55, box.clientHeight / ROWS);
  do
    terminal.options.fontSize = size -= 0.25;
  while (size > 6 &&
         (screen.offsetWidth > box.clientWidth || screen.offsetHeight > box.clientHeight));
}

export function openTerminal(box, onTyped) {
  const style = getComputedStyle(box);
  const terminal = new Terminal({
    cols: COLUMNS, rows: ROWS, scrollback: 5000, fontFamily: style.fontFamily,
    theme: {background: style.backgroundColor, foreground: style.color},
    linkHandler: {activate() {}}, // what the guest prints leads nowhere
  });
  terminal.open(box);
  terminal.onData(onTyped);
  // The shell has no use for Tab or Ctrl-V, so they move the focus and paste, as elsewhere.
  terminal.attachCustomKeyEventHandler(({key, ctrlKey}) =>
    key !== "Tab" && !(ctrlKey && key === "v"));
  new ResizeObserver(() => fit(terminal, box)).observe(box);
  return terminal;
}
