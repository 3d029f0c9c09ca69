// What the screens ask the server while they are drawn. An answer can rest on files that change
// behind the page, such as a delivery note or a project, so it is kept only while it is in view.

import { call } from "./api.js";
import { render } from "./store.js";

const LASTING = "names"; // a pack's names rest on no file of the folder
const fetched = new Map();
const inView = new Set();

function ask(route, entry) {
  call(route, JSON.parse(entry.question), entry.upload)
    .then((data) => Object.assign(entry, { data, error: null }), (error) => Object.assign(entry, { data: null, error }))
    .then(render);
}

/** The answer to a question, once it has come. An answer to an earlier question is never given. */
export function answer(route, data = {}, upload = null) {
  const question = JSON.stringify(data);
  let entry = fetched.get(route);
  if (entry?.question !== question || entry.upload !== upload) {
    fetched.set(route, (entry = { question, upload }));
    ask(route, entry);
  }
  inView.add(route);
  return entry;
}

/** Each answer stays in view until its new one has come. */
export const askAgain = () => inView.forEach((route) => fetched.has(route) && ask(route, fetched.get(route)));

export const forget = (...routes) => routes.forEach((route) => fetched.delete(route));

export function forgetFailures() {
  for (const [route, entry] of fetched) if (entry.error) fetched.delete(route);
}

/** Draw, and forget the answers that the drawing did not ask for. */
export function keepingAnswersOf(draw) {
  inView.clear();
  draw();
  for (const route of fetched.keys()) if (route !== LASTING && !inView.has(route)) fetched.delete(route);
}
