// Headroom and sensitivity.

import { answer } from "./answers.js";
import { h } from "./dom.js";
import { select } from "./edits.js";
import { button, capital, chart, table, whenReady } from "./parts.js";
import { chainOf, state } from "./store.js";

function room({ path, title, now, words, reasons }) {
  const step = state.view.steps.find(({ id }) => path.startsWith(`${id}.`))?.id ?? null;
  const why = [...new Set(reasons)].map((reason) => h("p.hint", null, reason));
  return [button(title, () => select(step, ".sheet h2"), { class: "link" }), now, [capital(words), why]];
}

export function analysisScreen() {
  return h("div.screen", null,
    h("h2", null, "Headroom: how far each value may move"),
    whenReady(answer("analysis", chainOf()), (data) => [
      !data.limited && h("p.message.note", null, "No limit applies to this chain, so there is no distance to one."),
      data.rooms.length > 0 && table(["Value", ">Now", "If this alone changes, the chain"], data.rooms.map(room)),
      data.limited && data.safe.length > 0 && h("p.hint", null, `None of these can turn the verdict by itself: ${data.safe.join(", ")}.`),
      h("h2", null, "Sensitivity: what moves the figure most"),
      data.chart ? chart(data.chart, "A tornado chart of each value's effect on the figure") : h("p", null, "No value moves this figure."),
      data.notes.map((note) => h("p.hint", null, note)),
    ]));
}
