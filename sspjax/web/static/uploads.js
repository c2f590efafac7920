// Sending a workbook, and showing why it was refused.

import { button, causeOf, hint, table } from "./parts.js";
import { Refused, request } from "./server.js";
import { state, update } from "./store.js";
import { h } from "./view.js";

/** @import { Answer, Child, Problem, View } from "./types.d.ts" */
/** @typedef {(file: File, answers: Answer[]) => unknown} Send */

/**
 * The server's answer; or nothing, with the reasons in the store.
 * @param {string} path @param {string} method @param {File} file @param {Answer[]} answers @param {number} [revision]
 */
export async function sent(path, method, file, answers, revision) {
  const body = new FormData();
  body.append("file", file);
  body.append("answers", JSON.stringify(answers));
  if (revision !== undefined) body.append("revision", String(revision));
  update({ upload: { file, answers, problems: null } });
  try {
    const answer = await (await request(path, { method, body })).json();
    update({ upload: null });
    return answer;
  } catch (error) {
    update({
      upload: { file, answers, problems: error instanceof Refused ? error.problems : [{ message: String(error) }] },
    });
  }
}

/** @type {(title: string, words: string, send: Send) => View} */
export function dropZone(title, words, send) {
  /** @param {Event} event */
  const onchange = (event) => {
    const input = /** @type {HTMLInputElement} */ (event.target);
    if (input.files?.length) send(input.files[0], []);
    input.value = "";
  };
  /** @param {DragEvent} event */
  const ondrop = (event) => {
    event.preventDefault();
    if (event.dataTransfer?.files.length) send(event.dataTransfer.files[0], []);
  };
  const input = h("input", { type: "file", accept: ".xlsx,.xls,.ods,.json,.txt", onchange });
  const zone = h("label", { class: "drop", ondrop, ondragover: () => false }, h("strong", {}, title), words, input);
  return h("div", {}, zone, h("div", { "aria-live": "polite" }, outcome(send)));
}

/** @type {(send: Send) => Child} */
function outcome(send) {
  if (!state.upload) return null;
  const { file, problems, answers } = state.upload;
  if (!problems) return hint(`Reading ${file.name}…`);
  /** @param {Problem} problem */
  const cells = (problem) => {
    const first = problem.cell ?? (problem.row ? `row ${problem.row}` : "");
    const cause = causeOf(problem).replace(`${file.name}: `, "");
    return [problem.sheet ?? "", [first, ...(problem.likewise ?? []).slice(0, 5)].join(", "), cause];
  };
  const faults = problems.filter((problem) => !problem.answers).map(cells);
  const questions = problems.filter((problem) => problem.answers).map((problem) => [
    ...cells(problem),
    h(
      "span",
      { class: "row" },
      problem.answers?.map((answer) => button(answer.says, () => send(file, [...answers, answer]))),
    ),
  ]);
  return h(
    "section",
    { class: "errors" },
    faults.length > 0 &&
      [h("h2", {}, `${file.name} needs mending`), table("Mistakes", ["Sheet", "Cell", "What is wrong"], faults)],
    questions.length > 0 &&
      [
        h("h2", {}, `Questions about ${file.name}`),
        table("Questions", ["Sheet", "Cell", "Question", "Answer"], questions),
      ],
  );
}
