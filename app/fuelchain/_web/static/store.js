// What the page knows, and drawing it again when that changes.

import { releaseTyping } from "./dom.js";

/** What the user has done or chosen for one chain, and must not pass to the next. */
export const freshWork = () => ({
  undo: [],
  redo: [],
  open: new Map(), // sections that the user has opened or closed
  compared: null, // the packs chosen under Compare
  table: null, // the uploaded consignments, and how to read them
  report: { compared: "", up_to: "", verifier: "" },
});

export const state = {
  setting: null,
  file: null, // without one, the start screen shows
  text: "",
  saved: null, // the text on disk, and its stamp; null for a chain that was never saved
  stamp: null,
  view: null,
  step: null,
  tab: "chain",
  busy: false,
  notice: null,
  ...freshWork(),
};

let draw = () => {};
let drawing = false;
export const onRender = (callback) => (draw = callback);

export function render() {
  if (drawing) return; // taking a focused control away makes it ask for a redraw
  drawing = true;
  try {
    draw();
  } finally {
    drawing = false;
  }
}

export const chainOf = () => ({ text: state.text, file: state.file });

export function notify(text, kind = "done") {
  const notice = (state.notice = { text, kind });
  render();
  if (kind !== "done") return;
  setTimeout(() => {
    if (state.notice === notice) state.notice = null;
    render();
  }, 4000);
}

/** Run something that the user asked for, and say so if it is refused. */
export async function attempt(action) {
  try {
    if (state.notice?.kind === "problem") state.notice = null;
    await action();
    render();
  } catch (error) {
    releaseTyping();
    notify(error.message, "problem");
  }
}
