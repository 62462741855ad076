// The menus, the sliders and the readout. Users' text enters the page only as text nodes.
const element = (id) => document.getElementById(id);
const position = new Map();
const sliders = new Map();
let rowsDrawn = [];

function create(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function option(variable) {
  const isNamed = !variable.title.toLowerCase().startsWith(variable.caption.toLowerCase());
  return new Option(isNamed ? `${variable.caption}: ${variable.title}` : variable.title, variable.name);
}

// Fills a menu, and keeps the wanted choice if it is there.
function offer(id, options, wanted) {
  element(id).replaceChildren(...options);
  if (options.some((one) => one.value === wanted)) element(id).value = wanted;
}

function show(id, isShown) {
  element(id).closest("label").hidden = !isShown;
}

function axesOf(output) {
  return output.dims.map((dim) => axes.get(dim)).filter((axis) => axis.values.length > 1);
}

// Sets the menus to a view, as far as the output's axes allow.
function setMenus({ x, second, is_map }) {
  const own = axesOf(outputs.get(element("output").value));
  offer("x", own.map(option), x);
  const others = own.filter((axis) => axis.name !== element("x").value);
  const isMap = is_map && others.length > 0;
  const kept = second === element("x").value ? others[0]?.name : second;
  element("kind").value = isMap ? "map" : "curves";
  offer("curves", [new Option(element("curves").dataset.none, ""), ...others.map(option)], kept);
  offer("y", others.map(option), kept);
  for (const id of ["x", "log", "hold"]) show(id, own.length > 0);
  show("kind", others.length > 0);
  show("curves", others.length > 0 && !isMap);
  show("y", isMap);
}

function currentView() {
  const isMap = element("kind").value === "map";
  return {
    output: outputs.get(element("output").value),
    x: axes.get(element("x").value),
    second: axes.get(element(isMap ? "y" : "curves").value),
    isMap,
    log: element("log").checked,
    hold: element("hold").checked,
    position,
  };
}

function onMenu(event) {
  const { output, x, second, isMap } = currentView();
  const wanted = { x: x?.name, second: second?.name, is_map: isMap };
  const fits = x && [x, second].every((axis) => !axis || output.dims.includes(axis.name));
  // A change between curves and a map keeps the second axis.
  if (event.target.id === "kind") wanted.second = element(isMap ? "curves" : "y").value;
  setMenus(fits ? wanted : output.view);
  if (event.target.id === "output") chooseScale();
  draw();
}

// Logarithmic, where a few large values would flatten all the rest.
function chooseScale() {
  const view = currentView();
  const values = view.x ? sliceOf(view).values.flat().filter(Number.isFinite) : [];
  values.sort((first, second) => first - second);
  element("log").checked = values[0] > 0 && values.at(-1) > 20 * values[values.length >> 1];
}

function addSlider(axis) {
  const last = axis.values.length - 1;
  const usual = axis.numeric ? last >> 1 : axis.name === "method" ? last : 0;
  position.set(axis.name, new Map(Object.entries(content.positions)).get(axis.name) ?? usual);
  const input = Object.assign(create("input"), { type: "range", min: 0, max: last, name: `at-${axis.name}` });
  input.value = position.get(axis.name);
  input.disabled = last === 0;
  input.addEventListener("input", () => {
    position.set(axis.name, input.valueAsNumber);
    draw();
  });
  const label = create("label", axis.caption, create("output"), input);
  label.title = axis.title;
  element("sliders").append(label);
  sliders.set(axis, label);
}

function updateSliders(view) {
  for (const [axis, label] of sliders) {
    const word = wordAt(axis, position.get(axis.name));
    label.hidden = axis === view.x || axis === view.second;
    label.classList.toggle("idle", !view.output.dims.includes(axis.name));
    label.querySelector("output").textContent = word;
    label.querySelector("input").setAttribute("aria-valuetext", word);
  }
}

function updateReadout() {
  const items = [
    ...content.axes.map((axis) => [axis, wordAt(axis, position.get(axis.name))]),
    ...content.texts.map((variable) => [variable, storedAt(variable, position) || "–"]),
    ...content.outputs.map((output) => [output, amount(output, valueAt(output, position))]),
    ...(statuses ? [[statuses, statuses.words[statusAt(position)]]] : []),
  ];
  const cells = items.map(([{ caption }, word]) => create("div", create("dt", caption), create("dd", word)));
  element("readout").replaceChildren(...cells);
}

function updateNotice(view, slice) {
  const words = element("notice").dataset;
  const values = slice.values.flat().filter(Number.isFinite);
  const count = view.second ? view.second.values.length : 1;
  const notices = [
    slice.rows.length < count && words.curves.replace("{drawn}", slice.rows.length).replace("{count}", count),
    values.length === 0 && words.empty,
    view.log && values.some((value) => value <= 0) && words.log,
  ].filter(Boolean);
  element("notice").textContent = notices.join(" ");
  element("notice").hidden = notices.length === 0;
}

function onHover({ points: [point] }) {
  const view = currentView();
  const { row, cells } = point.data.meta ?? {};
  const cell = view.isMap ? point.pointNumber : (cells?.[point.pointNumber] ?? [row, point.pointNumber]);
  position.set(view.x.name, cell[1]);
  if (view.second) position.set(view.second.name, rowsDrawn[cell[0]]);
  for (const [axis, label] of sliders) label.querySelector("input").value = position.get(axis.name);
  updateReadout();
}

function draw() {
  const [view, plot] = [currentView(), element("plot")];
  updateSliders(view);
  updateReadout();
  plot.hidden = element("notice").hidden = !view.x;
  if (!view.x) return;
  const slice = sliceOf(view);
  rowsDrawn = slice.rows;
  updateNotice(view, slice);
  const isFirst = !plot.data;
  Plotly.react(plot, figureOf(view, slice));
  if (isFirst) plot.on("plotly_hover", onHover);
}

offer("output", content.outputs.map(option), content.view.output);
setMenus(content.view);
content.axes.forEach(addSlider);
for (const id of ["output", "x", "kind", "curves", "y"]) element(id).addEventListener("change", onMenu);
for (const id of ["log", "hold"]) element(id).addEventListener("change", draw);
chooseScale();
draw();
