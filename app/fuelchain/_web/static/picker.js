// A text box that searches a pack's names. Its one list floats outside the redrawn page.

import { answer } from "./answers.js";
import { h } from "./dom.js";
import { render, state } from "./store.js";

const list = h("ul.picks", { id: "picks", role: "listbox", hidden: true, onmousedown: (event) => event.preventDefault() });
document.body.append(list);
let current = null; // the open box, its matches, and the one that Enter would take

function namesOf(vocabulary) {
  const { method } = state.view;
  return (method && answer("names", { method }).data?.[vocabulary]) || [];
}

const plain = (text) => text.toLowerCase().replace(/[-_\s]+/g, " ").trim();
const exactly = (names, text) => names.find((name) => name.flat().some((spelling) => plain(spelling) === plain(text)));

export const labelOf = (vocabulary, id) => (id && exactly(namesOf(vocabulary), id)?.[1]) || id;

/** Whether two spellings name one thing. */
export const sameName = (vocabulary, first, second) => plain(labelOf(vocabulary, first)) === plain(labelOf(vocabulary, second));

function close() {
  current?.box.setAttribute("aria-expanded", "false");
  current?.box.removeAttribute("aria-activedescendant");
  list.hidden = true;
  current = null;
}

function mark(at) {
  current.at = at;
  [...list.children].forEach((item, position) => item.setAttribute("aria-selected", position === at));
  if (!list.children[at]) return;
  current.box.setAttribute("aria-activedescendant", `pick-${at}`);
  list.children[at].scrollIntoView({ block: "nearest" });
}

function place() {
  const { left, top, bottom, width } = current.box.getBoundingClientRect();
  const above = innerHeight - bottom < 250 && top > innerHeight - bottom;
  const edge = above ? { top: "", bottom: `${innerHeight - top + 2}px` } : { top: `${bottom + 2}px`, bottom: "" };
  Object.assign(list.style, { left: `${left}px`, minWidth: `${width}px`, ...edge });
}

function open(box, names, typed, take) {
  const wanted = plain(typed).split(" ");
  const exact = typed && exactly(names, typed);
  const others = names.filter((name) => name !== exact && wanted.every((word) => plain(name.flat().join(" ")).includes(word)));
  const byLabel = (name) => wanted.every((word) => plain(name[1]).includes(word));
  const found = [exact, ...others.toSorted((a, b) => byLabel(b) - byLabel(a))].filter(Boolean);
  // A name of the user's own stays possible, even if it is part of a listed one.
  if (typed.trim() && !exact) found.push([typed.trim(), `Use “${typed.trim()}” as typed`]);
  if (!names.length || !found.length) return close();
  current = { box, found };
  list.replaceChildren(...found.map(([id, label], at) => h("li", { id: `pick-${at}`, role: "option", onclick: () => take(box, id) }, label)));
  list.hidden = false;
  box.setAttribute("aria-expanded", "true");
  place();
  mark(typed ? 0 : found.findIndex(([, label]) => label === box.value));
}

document.addEventListener("scroll", () => current && place(), true);

/** `choose` gets an id, or what was typed. With `onLeaving`, leaving the box chooses too. */
export function picker(vocabulary, value, choose, props, onLeaving = true) {
  const names = namesOf(vocabulary);
  const shown = labelOf(vocabulary, value);
  const take = (box, id) => {
    close();
    box.value = onLeaving ? labelOf(vocabulary, id) : "";
    box.changed = false;
    choose(id);
  };
  const typedId = (box) => exactly(names, box.value)?.[0] ?? box.value.trim();
  const onkeydown = (event) => {
    const box = event.target;
    const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const marked = current?.found[current.at]?.[0];
    if (by && !current) open(box, names, "", take);
    else if (by) mark(Math.min(Math.max(current.at + by, 0), current.found.length - 1));
    else if (event.key === "Enter" && (current || box.changed)) take(box, marked ?? typedId(box));
    else if (event.key === "Tab" && marked && box.changed) return take(box, marked);
    else if (event.key === "Escape") close();
    else return;
    event.preventDefault();
  };
  return h("input.picker", {
    ...props,
    value: shown,
    role: "combobox",
    autocomplete: "off",
    spellcheck: "false",
    "aria-autocomplete": "list",
    "aria-controls": "picks",
    "aria-expanded": false,
    onkeydown,
    onclick: ({ target }) => current || (target.select(), open(target, names, "", take)),
    oninput: ({ target }) => {
      target.changed = true;
      open(target, names, target.value, take);
    },
    onblur: ({ target }) => {
      close();
      if (target.changed && onLeaving) take(target, typedId(target));
      else queueMicrotask(render);
    },
  });
}
