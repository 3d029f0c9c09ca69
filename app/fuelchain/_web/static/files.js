// Opening, starting and saving chain files.

import { call } from "./api.js";
import { ask } from "./dialogs.js";
import { h, releaseTyping } from "./dom.js";
import { draftNames, draftOf, dropDraft, keepDraft } from "./drafts.js";
import { inTurn, replaceText, show } from "./edits.js";
import { chainOf, freshWork, notify, state } from "./store.js";

let fresh = null;

export const stem = () => state.file.split("/").at(-1).replace(/\.toml$/i, "");

async function begin(file, { text, saved = null, stamp = null }, { tab = "chain", step = null } = {}) {
  const view = await call("view", { file, text, step });
  Object.assign(state, { file, text, saved, stamp, view, tab, step: view.form?.step ?? null }, freshWork());
  keepDraft();
}

/** Unsaved work on a file comes before what is on disk. */
export function openFile(file, place) {
  return inTurn(async () => {
    const draft = draftOf(file);
    const found = draft ?? (await call("open", { file }));
    await begin(file, draft ?? { ...found, saved: found.text }, place);
  });
}

async function unusedName(wanted) {
  const { files } = await call("library");
  const taken = new Set([...files.map((entry) => entry.file), ...draftNames()].map((n) => n.toLowerCase()));
  for (let number = 1; ; number++) {
    const name = `${wanted}${number > 1 ? `-${number}` : ""}.toml`;
    if (!taken.has(name.toLowerCase())) return name;
  }
}

export function startNew(wanted, route, data, upload = null) {
  const plain = wanted.replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 80).replace(/^-|-$/g, "") || "chain";
  return inTurn(async () => {
    await begin(await unusedName(plain), await call(route, data, upload));
    fresh = chainOf();
  });
}

export function closeFile() {
  return inTurn(() => {
    // A pathway that was only looked at is no unsaved work.
    if (fresh?.file === state.file && fresh.text === state.text) dropDraft(state.file);
    state.file = fresh = null;
  });
}

async function askName(suggested) {
  const input = h("input", { id: "file-name", value: suggested, required: true, autofocus: true });
  const body = [h("label", { for: "file-name" }, "File name"), input, h("p.hint", null, `In ${state.setting.folder}`)];
  if (!(await ask("Save the chain", body, [["save", "Save"]]))) return null;
  return `${input.value.trim().replace(/\.toml$/i, "")}.toml`;
}

function askAboutConflict(file, known) {
  const cause = known
    ? `${file} was changed on disk after you opened it.`
    : `There is already a file ${file}.`;
  const choices = [["rename", "Save under another name"], ["replace", "Replace the file"]];
  return ask(known ? "The file has changed" : "The name is taken", h("p", null, cause), choices);
}

export function save(underNewName = false) {
  return inTurn(async () => {
    let file = underNewName || state.stamp === null ? await askName(state.file) : state.file;
    let stamp = file === state.file ? state.stamp : null;
    while (file) {
      if (file !== state.file && draftOf(file)) throw new Error(`You have other unsaved work under the name ${file}. Choose another name.`);
      try {
        ({ stamp } = await call("save", { file, text: state.text, stamp }));
      } catch (error) {
        if (!error.stamp) throw error;
        const choice = await askAboutConflict(file, stamp !== null);
        if (choice === "replace") stamp = error.stamp;
        else [file, stamp] = [choice && (await askName(await unusedName(stem()))), null];
        continue;
      }
      if (file !== state.file) dropDraft(state.file);
      Object.assign(state, { file, stamp, saved: state.text });
      await show();
      return notify(`Saved ${file}.`);
    }
  });
}

/** Take what is on disk. It is a change like any other, so Undo brings the user's text back. */
export async function revert() {
  let text = null;
  await inTurn(async () => {
    const found = await call("open", chainOf());
    Object.assign(state, { stamp: found.stamp, saved: (text = found.text) });
    releaseTyping();
  });
  if (text !== null) await replaceText(text);
}

/** The same text gives another result once a delivery note that it names has changed. */
async function followNotes() {
  const { view, step } = state;
  if (!state.file || state.busy) return;
  const now = await call("view", { ...chainOf(), step }).catch(() => view);
  if (JSON.stringify(now) !== JSON.stringify(view)) await inTurn(() => state.file && show());
}

/** Read a file again that has changed, unless there is unsaved work. */
async function followFile() {
  const { file, stamp } = state;
  if (!file || stamp === null || state.busy) return;
  const found = await call("open", { file }).catch(() => null);
  if (!found || found.stamp === stamp || state.busy || state.stamp !== stamp) return;
  if (state.text !== state.saved) {
    return notify(`${file} was changed on disk. You will be asked before it is replaced.`, "problem");
  }
  await revert();
  notify(`${file} was changed on disk, and has been read again.`);
}

export async function followDisk() {
  await followFile();
  await followNotes();
}
