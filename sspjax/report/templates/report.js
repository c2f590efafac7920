const day = document.getElementById("day");
const employee = document.getElementById("employee");

function filter() {
  document.body.classList.toggle("one-day", day.value !== "");
  for (const node of document.querySelectorAll("[data-day]")) {
    node.hidden = day.value !== "" && node.dataset.day !== day.value;
  }
  for (const row of document.querySelectorAll("[data-employee], [data-person]")) {
    row.hidden = employee.value !== "" && (row.dataset.employee ?? row.dataset.person) !== employee.value;
  }
  document.getElementById("people").classList.toggle("chosen", employee.value !== "");
  for (const table of document.querySelectorAll(".timeline")) {
    table.querySelector(".cover").hidden = employee.value !== "";
    table.querySelector(".off").hidden = employee.value === "" || table.querySelector("[data-employee]:not([hidden])") !== null;
  }
}

day.addEventListener("change", filter);
employee.addEventListener("change", filter);
