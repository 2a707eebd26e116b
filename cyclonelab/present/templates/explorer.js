// Shows one of the designs that Python has worked out. Nothing is computed here, and text stays text.
"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("front-data").textContent);
const CHOSEN = "#d55e00", KEPT = "#029e73", INK = "#1b2733";
const COLOURS = ["#0173b2", "#de8f05", "#029e73", "#d55e00", "#cc78bc", "#ca9161", "#56b4e9", "#949494"];
const state = { chosen: data.recommended, kept: null };

function add(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

function addTable(parent, { heads, rows }) {
  const table = add(add(parent, "div", "", "scroll"), "table");
  if (heads.length) {
    const line = add(add(table, "thead"), "tr");
    heads.forEach((head) => add(line, "th", head));
  }
  const body = add(table, "tbody");
  for (const cells of rows) {
    const line = add(body, "tr");
    cells.forEach((cell) => add(line, "td", cell));
  }
}

// Drawings on show share one scale, that of the widest.
function addCard(design, widest, kept) {
  const card = add(byId("cards"), "article", "", kept ? "card kept" : "card");
  card.dataset.row = design.row;
  const top = add(card, "div", "", "wide");
  add(top, "h3", `${design.title}: ${design.built}`);
  [`${design.glance}.`, ...design.sentences].forEach((sentence) => add(top, "p", sentence));
  const drawings = add(card, "div");
  for (const drawing of design.drawings) {
    drawings.insertAdjacentHTML("beforeend", drawing.markup);
    drawings.lastChild.style.width = `${(100 * drawing.width) / widest}%`;
  }
  const figures = add(card, "div");
  design.tables.forEach((table) => addTable(figures, table));
  const foot = add(card, "div", "", "wide");
  design.warnings.forEach((warning) => add(foot, "p", warning, "warning"));
  const commands = add(foot, "div", "", "commands");
  add(commands, "p", "To save this design as a case, or to draw it, run these commands in this report's folder:");
  design.commands.forEach((command) => add(commands, "pre", command));
}

const onShow = () => (state.kept === null ? [[state.chosen, CHOSEN]] : [[state.kept, KEPT], [state.chosen, CHOSEN]]);

function showCards() {
  const designs = onShow().map(([place]) => data.designs[place]);
  const widest = Math.max(...designs.flatMap((design) => design.drawings.map((d) => Math.max(d.width, 0.7 * d.height))));
  byId("cards").replaceChildren();
  byId("cards").className = designs.length > 1 ? "two" : "";
  designs.forEach((design, place) => addCard(design, widest, place < designs.length - 1));
}

function plot(id, traces, xaxis, yaxis, more = {}) {
  const axis = (own) => ({ fixedrange: true, zeroline: false, gridcolor: "#e6e9ec", automargin: true, ...own });
  const layout = {
    margin: { t: 10, r: 10, b: 10, l: 10 },
    font: { family: "system-ui, sans-serif", color: INK },
    legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom" },
    hovermode: "closest",
    xaxis: axis(xaxis),
    yaxis: axis(yaxis),
    ...more,
  };
  return Plotly.react(byId(id), traces, layout, { displayModeBar: false, responsive: true });
}

function costAxis() {
  const { xTitle, xLog } = data.front;
  return { title: { text: xTitle }, ...(xLog && { type: "log", dtick: "D2", minorloglabels: "complete" }) };
}

function band(x, [low, high], name) {
  const edge = { x, mode: "lines", line: { width: 0 }, hoverinfo: "skip" };
  const fill = { fill: "tonexty", fillcolor: "rgba(120,130,140,0.15)", name };
  return low ? [{ ...edge, y: low, showlegend: false }, { ...edge, y: high, ...fill }] : [];
}

function plotFront() {
  const { x, y, wasRun, interval, own, families, yTitle } = data.front;
  const dot = (point, marker) => ({ x: [point.x], y: [point.y], name: point.name, text: [point.text], mode: "markers", hoverinfo: "text", marker });
  const line = { color: INK, width: 1 }, square = { symbol: "square", color: COLOURS[4], size: 8, line };
  const text = data.designs.map((design) => `${design.title}<br>${design.built}<br>${design.glance}`);
  const name = wasRun ? "predicted designs (hollow) and those that were run (filled)" : "Pareto-optimal designs";
  const marker = { color: INK, size: 6, ...(wasRun && { size: 7, symbol: wasRun.map((run) => (run ? "circle" : "circle-open")) }) };
  const traces = [
    ...band(x, interval, "90 % interval (consensus)"),
    ...families.map((family, n) => ({ ...dot(family, square), name: "standard families", legendgroup: "families", showlegend: !n })),
    ...(own ? [dot(own, { color: "white", size: 11, line })] : []),
    { x, y, text, name, meta: "front", mode: "markers", hoverinfo: "text", marker },
    ...onShow().map(([n, color]) => ({ ...dot({ x: x[n], y: y[n], name: data.designs[n].title }, { color, size: 14, line }), hoverinfo: "skip", showlegend: false })),
  ];
  return plot("front", traces, costAxis(), { title: { text: yTitle } });
}

function plotGrade() {
  const { sizes, vortex, cuts, curves: [best, ...ends] } = data.grade;
  const traces = [
    ...band(sizes, ends.map((end) => end[state.chosen]), "90 % interval"),
    ...(vortex ? onShow() : []).map(([n, color], place) => ({ x: sizes, y: vortex[n], name: "the vortex alone", showlegend: !place, mode: "lines", line: { color, dash: "dash" } })),
    { x: onShow().map(([n]) => cuts[n]), y: onShow().map(() => 50), name: "cut size", zorder: 1, mode: "markers", marker: { color: "white", size: 8, line: { color: INK, width: 1 } } },
    ...onShow().map(([n, color]) => ({ x: sizes, y: best[n], name: `Row ${data.designs[n].row}`, mode: "lines", line: { color } })),
  ];
  plot("grade", traces, { title: { text: "Particle size (µm)" }, type: "log", dtick: 1 }, { title: { text: "Efficiency (%)" } }, { showlegend: true });
}

function plotDimensions() {
  const { x } = data.front, { lines, yTitle } = data.dimensions;
  const traces = lines.map(({ name, y, later }, n) => ({ x, y, name, mode: "lines", line: { color: COLOURS[n % 8], dash: later ? "dot" : "solid" } }));
  const shapes = onShow().map(([n, color]) => ({ type: "line", x0: x[n], x1: x[n], yref: "paper", y0: 0, y1: 1, line: { color, width: 1 } }));
  plot("dimensions", traces, costAxis(), { title: { text: yTitle }, type: "log", dtick: "D2", minorloglabels: "complete" }, { shapes });
}

function choose(place) {
  state.chosen = Math.max(0, Math.min(place, data.designs.length - 1));
  const design = data.designs[state.chosen];
  byId("chooser").value = state.chosen + 1;
  byId("chooser").setAttribute("aria-valuetext", `${design.title}: ${design.glance}`);
  showCards();
  if (window.Plotly) [plotFront, plotGrade, plotDimensions].forEach((draw) => draw());
}

async function loadPlotly() {
  const packed = Uint8Array.from(atob(byId("packed-plotly").textContent), (letter) => letter.charCodeAt(0));
  const script = await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"))).text();
  add(document.head, "script", script);
  choose(state.chosen);
  byId("front").on("plotly_click", ({ points: [point] }) => point.data.meta === "front" && choose(point.pointIndex));
  document.body.dataset.ready = "yes";
}

byId("chooser").addEventListener("input", (event) => choose(event.target.value - 1));
byId("front").addEventListener("keydown", (event) => {
  const step = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, Home: -Infinity, End: Infinity }[event.key];
  if (step === undefined) return;
  event.preventDefault();
  choose(state.chosen + step);
});
byId("compare").addEventListener("click", ({ target }) => {
  state.kept = state.kept === null ? state.chosen : null;
  target.setAttribute("aria-pressed", state.kept !== null);
  target.textContent = state.kept === null ? "Compare with another" : "Stop comparing";
  choose(state.kept === null ? state.chosen : state.chosen + (state.chosen ? -1 : 1));
});
byId("live").hidden = false;
byId("still-front").hidden = true;
choose(state.chosen);
loadPlotly();
