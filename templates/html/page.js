"use strict";
const statements = [...document.querySelectorAll(".statement")];
const panelOf = (statement) => document.getElementById(statement.getAttribute("aria-controls"));
let chosen = null;

function mark(statement, isChosen) {
  statement.setAttribute("aria-selected", isChosen);
  statement.tabIndex = isChosen ? 0 : -1;
  panelOf(statement).hidden = !isChosen;
}

function choose(statement, block = "nearest") {
  if (!statement) return;
  if (chosen) mark(chosen, false);
  chosen = statement;
  mark(chosen, true);
  chosen.focus({ preventScroll: true });
  chosen.scrollIntoView({ block, inline: "nearest" });
  document.querySelector(".listing").scrollLeft = 0;
  document.getElementById("panels").scrollTop = 0;
}

// The address may end in #L12, for the first statement from that line on.
function chooseByAddress() {
  const line = Number(/^#L(\d+)$/.exec(location.hash)?.[1]);
  const named = statements.find((statement) => statement.dataset.line >= line);
  choose(named ?? document.querySelector(".statement.error") ?? statements[0], "center");
}

for (const statement of statements) {
  mark(statement, false);
  statement.addEventListener("click", () => choose(statement));
}

document.addEventListener("keydown", (event) => {
  // In the panel the keys scroll, as usual.
  if (event.altKey || event.ctrlKey || event.metaKey || event.target.closest("aside")) return;
  const [at, last] = [statements.indexOf(chosen), statements.length - 1];
  const next = { ArrowDown: at + 1, j: at + 1, ArrowUp: at - 1, k: at - 1, Home: 0, End: last };
  if (!Object.hasOwn(next, event.key)) return;
  event.preventDefault();
  choose(statements[next[event.key]]);
});

document.getElementById("theme").addEventListener("click", () => {
  const style = document.documentElement.style;
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  style.colorScheme = (style.colorScheme || preferred) === "dark" ? "light" : "dark";
});

window.addEventListener("hashchange", chooseByAddress);
chooseByAddress();
