// The plan's workbook, out and back in; the planner's own reports; and deleting the plan.

import { button, card, counted, table } from "../parts.js";
import { download, ofPlan, refresh, request, tell } from "../server.js";
import { closeDialog, openDialog, say, state } from "../store.js";
import { dropZone, sent } from "../uploads.js";
import { h } from "../view.js";

/** @import { Answer, Child, Status } from "../types.d.ts" */

/** Shows what differs, and takes the file once that is accepted. @param {File} file @param {Answer[]} answers */
async function bringBack(file, answers) {
  /** @type {{ revision: number, differences: { table: string, kind: string, text: string }[] } | undefined} */
  const found = await sent(ofPlan("differences"), "POST", file, answers);
  if (!found) return;
  if (!found.differences.length) return say(`${file.name} says the same as this plan.`);
  const accept = async () => {
    closeDialog();
    if (await sent(ofPlan("file"), "PUT", file, answers, found.revision)) {
      say(`${file.name} is now this plan. Undo takes that back.`);
    }
    await refresh().catch(tell);
  };
  const rows = found.differences.map(({ table, kind, text }) => [table, kind, text]);
  openDialog(`${file.name} has ${counted(rows.length, "difference")}`, () => [
    h("div", { class: "tall scroll" }, table("Differences", ["Where", "What", "Row"], rows)),
    h(
      "div",
      { class: "row" },
      button("Take these changes", accept, { class: "primary" }),
      button("Keep the plan as it is", closeDialog),
    ),
  ]);
}

/** @param {Status} status */
function confirmDeleting(status) {
  const remove = () =>
    request(`${ofPlan("")}?revision=${status.revision}`, { method: "DELETE" }).then(() => location.hash = "", tell);
  openDialog(`Delete this period of ${status.name}?`, () => [
    h("p", {}, "Its plan, its rosters and all their versions go, and that cannot be undone. Other periods stay."),
    h("div", { class: "row" }, button("Keep it", closeDialog), button("Delete it", remove)),
  ]);
}

/** @type {(files: Record<string, string>) => Child} */
const downloads = (files) =>
  h("div", { class: "row" }, Object.entries(files).map(([path, title]) => button(title, () => download(path))));

/** @type {(status: Status) => Child} */
export function filesScreen(status) {
  return h(
    "div",
    { class: "cards" },
    card(
      "The plan as a workbook",
      h(
        "p",
        {},
        "It holds every change that was made here. Change it in a spreadsheet, and bring it back; the roster stays.",
      ),
      downloads({ "instance.xlsx": "Plan as a workbook", "instance.json": "Solver's input (JSON)" }),
      state.loaded.understood?.is_tables !== false &&
        dropZone("Drop the changed workbook here", "You see what differs first.", bringBack),
    ),
    status.has_roster && card(
      "For the planner alone",
      h(
        "p",
        {},
        "The report adds wages, wishes, rules and shortages to the draft. The staff's files are under ",
        h("a", { href: `#${status.id}/publish` }, "Publish"),
        ".",
      ),
      downloads({
        "report.html": "Report as a page",
        "report.xlsx": "Report as a workbook",
        "pay.csv": "Hours and pay",
      }),
    ),
    card("Delete", button("Delete this period…", () => confirmDeleting(status))),
  );
}
