// The frame of the page: the bar, the tabs, the keys, and the address that survives a reload.

import { analysisScreen } from "./analysis.js";
import { askAgain, keepingAnswersOf } from "./answers.js";
import { fetchSetting } from "./api.js";
import { compareScreen } from "./compare.js";
import { consignmentsScreen } from "./consignments.js";
import { h, update } from "./dom.js";
import { redo, replaceText, settled, undo } from "./edits.js";
import { closeFile, followDisk, openFile, revert, save } from "./files.js";
import { button } from "./parts.js";
import { projectScreen } from "./project.js";
import { reportScreen } from "./report.js";
import { resultPanel } from "./result.js";
import { startScreen } from "./start.js";
import { chainScreen } from "./step.js";
import { attempt, onRender, render, state } from "./store.js";

function textScreen() {
  const oninput = ({ target }) => replaceText(target.value, "text");
  return h("div.screen.text", null,
    h("h2", null, h("label", { for: "text" }, "The chain file, as the command line reads it")),
    h("textarea", { id: "text", value: state.text, spellcheck: "false", wrap: "off", oninput }),
    h("div.buttons", null,
      button("Save under another name…", () => save(true)),
      state.stamp !== null && button("Go back to the file on disk", revert)));
}

const TABS = {
  chain: ["Chain", chainScreen],
  compare: ["Compare", compareScreen],
  analysis: ["Headroom", analysisScreen],
  consignments: ["Consignments", consignmentsScreen],
  report: ["Report", reportScreen],
  project: ["Project", projectScreen],
  text: ["File text", textScreen],
};

function tabs() {
  const tab = ([name, [title]]) => button(title, async () => {
    await settled();
    state.tab = name;
    render();
  }, { "aria-current": name === state.tab && "page" });
  return h("nav.tabs", { "aria-label": "Screens" }, Object.entries(TABS).map(tab));
}

function bar() {
  const brand = [h("img", { src: "/static/icon.svg", alt: "", width: 26, height: 26 }), h("strong", null, "fuelchain")];
  if (!state.file) return h("header.bar", null, brand);
  const unsaved = state.text !== state.saved;
  return h("header.bar", null,
    brand,
    button("← All chains", closeFile, { class: "quiet" }),
    h("h1", null, state.view.name || state.file),
    h("span.hint.saved", { title: state.file }, unsaved ? "● Not saved" : `Saved as ${state.file}`),
    button("Undo", undo, { title: "Ctrl+Z", "aria-disabled": !state.undo.length }),
    button("Redo", redo, { title: "Ctrl+Y", "aria-disabled": !state.redo.length }),
    button("Save", () => save(), { title: "Ctrl+S", class: unsaved && "primary" }));
}

function notice() {
  const dismiss = () => {
    state.notice = null;
    render();
  };
  return h("div.notices", { "aria-live": "assertive" },
    state.notice && h("div.notice", { class: state.notice.kind }, h("p.lines", null, state.notice.text), button("Close", dismiss)));
}

let address = location.hash;

function draw() {
  const focused = document.activeElement;
  const screen = state.file
    ? h("div.workspace", null, h("div.work", null, tabs(), h("main", { key: state.tab }, TABS[state.tab][1]())), resultPanel())
    : state.setting && startScreen();
  update(document.getElementById("page"), [bar(), screen, notice()].filter(Boolean), state.busy);
  if (!focused?.isConnected) document.querySelector(".sheet h2, .start h1")?.focus({ preventScroll: true });
  document.title = `${state.file ? `${state.view.name || state.file} – ` : ""}fuelchain workbench`;
  const place = state.file ? `#${new URLSearchParams({ file: state.file, tab: state.tab, step: state.step ?? "" })}` : "";
  if (state.busy || place === address) return;
  // The browser's Back button leads from a chain to the start screen.
  history[place && !address ? "pushState" : "replaceState"](null, "", place || location.pathname);
  address = place;
}

function followAddress() {
  const place = new URLSearchParams((address = location.hash).slice(1));
  const tab = Object.hasOwn(TABS, place.get("tab")) ? place.get("tab") : "chain";
  return place.get("file") ? openFile(place.get("file"), { tab, step: place.get("step") || null }) : closeFile();
}

document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || !state.file || document.querySelector("dialog")) return;
  const key = event.key.toLowerCase();
  const ownUndo = event.target.matches(".screen input");
  const run = { s: save, z: !ownUndo && (event.shiftKey ? redo : undo), y: !ownUndo && redo }[key];
  if (!run) return;
  event.preventDefault();
  if (run === save) {
    // A typed name or an emptied amount reaches the chain only when its field is left.
    event.target.blur();
    event.target.focus();
  }
  run();
});
// A field that was left holding something else than the chain does shows the chain's value again.
document.addEventListener("focusout", () => setTimeout(render));
window.addEventListener("popstate", followAddress);
// Files may have changed while the user was in another window.
window.addEventListener("focus", () => {
  askAgain();
  followDisk();
});

onRender(() => keepingAnswersOf(draw));
await attempt(async () => {
  state.setting = await fetchSetting();
  await followAddress();
  await followDisk();
});
