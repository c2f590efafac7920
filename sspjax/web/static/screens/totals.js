// The workplace over time: its periods, the next one, and each person's running totals.

import { amount, button, card, counted, dates, hint, once, table } from "../parts.js";
import { api, ofPlan, settled, tell } from "../server.js";
import { state } from "../store.js";
import { h } from "../view.js";
import { periodLinks } from "./home.js";

/** @import { Child, Listed, Loaded, Status } from "../types.d.ts" */

const COLUMNS = {
  hours: "Hours",
  nights: "Nights",
  weekends: "Weekends",
  holidays: "Holidays",
  leave: "Days of leave",
  periods: "Periods",
};

async function beginNext() {
  await settled();
  const next = await api(ofPlan("next"), { revision: state.status?.revision }).catch(tell);
  if (next) location.hash = `${next.id}/plan/time_off`;
}

/** @type {(status: Status, plans: Listed[]) => Child} */
function periodsCard(status, plans) {
  const periods = plans.filter(({ workplace }) => workplace === status.workplace);
  const last = periods.find(({ id }) => id === status.id)?.last ?? "";
  const hasNext = periods.some(({ first }) => (first ?? "") > last);
  return card(
    "Periods",
    periodLinks(periods),
    h(
      "p",
      {},
      button(hasNext ? "Begin the next period anew" : "Begin the next period", beginNext, {
        class: !hasNext && "primary",
        disabled: !status.has_roster,
      }),
    ),
    hint(
      "It gets this plan's people, shifts, need and rules, and the leave that lies ahead. This roster becomes its history, and fair shares and rotations carry over.",
    ),
  );
}

/** @type {(totals: Loaded["totals"]) => Child} */
function totalsCard({ periods, people }) {
  if (!periods.length) return null;
  const rows = Object.entries(people).map((
    [name, sums],
  ) => [name, ...Object.keys(COLUMNS).map((column) => amount(sums[column] ?? 0))]);
  return card(
    "Running totals",
    hint(
      `${dates(periods[0].first, periods.at(-1)?.last)}: ${
        counted(periods.length, "period")
      }, each as it was published, or else its draft.`,
    ),
    h("div", { id: "totals" }, table("Running totals", ["Name", ...Object.values(COLUMNS)], rows)),
  );
}

/** @type {(status: Status) => Child} */
export const totalsScreen = (status) =>
  h("div", { class: "cards" }, once("plans", (plans) => periodsCard(status, plans)), once("totals", totalsCard));
