import { brief, chart, make, picture } from "./draw.js";

const byId = (id) => document.getElementById(id);
const count = (n, thing) => `${n.toLocaleString("en")} ${thing}${n === 1 ? "" : "s"}`;

const titles = {
  pagerank: "Attention, against a fair share",
  access: "Resistance to information",
  bridge: "Steps to leave the group",
  gini: "Inequality of shortest paths",
};
const topics = { pagerank: "Attention", access: "Access to information", bridge: "Bridges between groups", betweenness: "Shortest paths" };

let goals = [];
let chosen = "";
let shownSet = "";

async function get(path) {
  const token = sessionStorage.getItem("token");
  const response = await fetch(path, { headers: token ? { Authorization: `Bearer ${token}` } : {}, signal: AbortSignal.timeout(35000) });
  const answer = await response.json();
  if (!response.ok) throw Object.assign(new Error(answer.error), { status: response.status });
  return answer;
}

function showStatus({ graph, stream, ...parts }) {
  const age = Math.max(graph.age, ...Object.keys(topics).map((name) => parts[name]?.age ?? 0));
  byId("status").textContent = [
    `${count(graph.nodes, "node")}, ${count(graph.edges, "link")}`,
    count(stream.applied, "event") + (stream.rejected ? `, ${stream.rejected} rejected` : ""),
    stream.caught_up ? "" : "catching up",
    stream.lag === null ? "" : `${count(stream.lag, "event")} behind`,
    age < 1 ? "figures are current" : `oldest figure: ${brief(age, 2)} s`,
  ].filter(Boolean).join(" · ");
}

function showFindings({ findings, graph }) {
  const cards = findings.map((f) => make("li", { class: "card" }, make("h3", {}, topics[f.metric]), f.text));
  let hint = "";
  if (graph.nodes === 0) hint = "The graph is empty. Figures will appear as events arrive.";
  else if (graph.withheld_groups) hint = `Too small to show: ${count(graph.withheld_groups, "group")}.`;
  else if (Object.keys(graph.groups).length === 0) hint = "Nobody has a group, so there is nobody to compare. Check --group-property or --nodes.";
  byId("findings").replaceChildren(...(graph.nodes ? cards : []), ...(hint ? [make("li", { class: "card" }, hint)] : []));
}

function showCharts({ moments }) {
  const cards = [];
  for (const [metric, title] of Object.entries(titles)) {
    const shares = metric === "pagerank";
    const badness = (f) => (shares ? -f.value / f.fair : f.value);
    const latest = (moments.at(-1)?.figures ?? []).filter((f) => f.metric === metric).sort((a, b) => badness(b) - badness(a));
    const series = new Map(latest.slice(0, 6).map((f) => f.group ?? "").sort().map((name) => [name, []]));
    for (const { time, figures } of moments) {
      for (const f of figures.filter((f) => f.metric === metric)) {
        const scale = shares ? 100 / f.fair : 1;
        series.get(f.group ?? "")?.push({ time: Date.parse(time), value: scale * f.value, error: scale * f.error });
      }
    }
    if (series.size) cards.push(chart(title, shares ? "%" : "", series, shares ? 100 : undefined));
  }
  byId("charts").replaceChildren(...(cards.length ? cards : [make("p", {}, "There is nothing to chart yet.")]));
}

function wording(r) {
  if (r.action === "seed") return `Tell ${r.source} first`;
  return `Link ${r.source} to ${r.target}${r.replaces ? `, in place of ${r.replaces}` : ""}`;
}

function outlook(goal) {
  if (!goal) return "No goal has been run yet. Goals are named with --goal.";
  if (!goal.recommendations.length) return `Nothing to recommend: ${goal.stopped ?? "no edit helps"}.`;
  const { accepted, withdrawn, predicted_gain, realised_gain } = goal.tally;
  let text = "";
  if (goal.before !== null) text = `If all are followed, the figure${goal.group ? ` of group “${goal.group}”` : ""} goes from ${brief(goal.before, 4)} to ${brief(goal.after, 4)}. `;
  if (accepted) text += `So far ${accepted} of ${accepted + withdrawn} were accepted. They gained ${brief(realised_gain)}, where ${brief(predicted_gain)} was predicted.`;
  return text;
}

async function choose(r) {
  chosen = wording(r);
  for (const button of byId("set").querySelectorAll("button")) button.setAttribute("aria-pressed", button.dataset.edit === chosen);
  const query = new URLSearchParams([r.source, r.target, r.replaces].filter(Boolean).map((id) => ["id", id]));
  const caption = r.target ? `The dashed line is the new link${r.replaces ? ", and the solid one is given up" : ""}. ` : "";
  const parts = await get(`v1/neighbourhood?${query}`).then(
    (graph) => [picture(r, graph), make("figcaption", {}, `${caption}Small dots are some of the neighbours.`)],
    (error) => [`There is no picture: ${error.message}.`],
  );
  if (chosen === wording(r)) byId("picture").replaceChildren(...parts);
}

// Controls are replaced only when they change, and the focus is put back, so that a keyboard keeps its place.
function showGoals() {
  const select = byId("goal");
  if (JSON.stringify([...select.options].map((o) => o.value)) !== JSON.stringify(goals.map((g) => g.goal))) {
    select.replaceChildren(...goals.map((g) => new Option(g.goal, g.goal, false, g.goal === select.value)));
  }
  byId("chooser").hidden = goals.length < 2;
  const goal = goals.find((g) => g.goal === select.value);
  byId("outlook").textContent = outlook(goal);
  const set = goal?.recommendations.slice(0, 100) ?? [];
  if (JSON.stringify(set) === shownSet) return;
  shownSet = JSON.stringify(set);
  const focused = document.activeElement.dataset.edit;
  const buttons = set.map((r) => {
    const button = make("button", { type: "button", "data-edit": wording(r) }, make("span", {}, wording(r)), make("span", { class: "note" }, `gains ${brief(r.gain, 2)}`));
    button.addEventListener("click", () => choose(r));
    return button;
  });
  byId("set").replaceChildren(...buttons.map((button) => make("li", {}, button)));
  if (focused) (buttons.find((button) => button.dataset.edit === focused) ?? buttons[0])?.focus();
  if (set.length) choose(set.find((r) => wording(r) === chosen) ?? set[0]);
  else byId("picture").replaceChildren();
}

async function refresh() {
  let problem = "";
  try {
    const report = await get("v1/report");
    showCharts(await get("v1/history"));
    showStatus(report);
    showFindings(report);
    goals = report.goals;
    showGoals();
    byId("content").hidden = false;
    byId("login").hidden = true;
  } catch (error) {
    byId("login").hidden = error.status !== 401;
    if (error.status === 401) problem = sessionStorage.getItem("token") ? "That token was refused." : "";
    else if (error.status) problem = `Waiting, since ${error.message}.`;
    else problem = "fairsync does not answer, so anything shown here is out of date. Trying again.";
  }
  if (byId("problem").textContent !== problem) byId("problem").textContent = problem;
  byId("problem").hidden = !problem;
}

byId("goal").addEventListener("change", showGoals);
byId("login").addEventListener("submit", (event) => {
  event.preventDefault();
  sessionStorage.setItem("token", byId("token").value.trim());
  refresh();
});

for (;;) {
  if (!document.hidden) await refresh();
  await new Promise((resume) => setTimeout(resume, 1000));
}
