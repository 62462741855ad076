// Turns a view of the result into Plotly's traces and layout.
// Okabe and Ito's colours, for colour-blind readers. Past them, the dashes change.
const COLOURS = ["#0072B2", "#D55E00", "#007A59", "#A8508A", "#8F6400", "#000000"];
const STATUS_COLOURS = ["", "#8c8c8c", "#d4d4d4", "#f0b6c0", "#c0392b", "rgba(205,205,205,0.55)"];
const STATUS_SYMBOLS = ["", "square", "x", "triangle-down", "star", "circle-open"];
const THRESHOLD_LINE = { color: "#c1272d", width: 3 };

// Plotly reads tags and %{templates} in its text, so users' text goes in as character references.
function plain(text) {
  return text.replace(/[&<>%$]/g, (letter) => `&#${letter.charCodeAt(0)};`);
}

function places(axis) {
  return axis.numeric ? axis.values : axis.values.map(plain);
}

function hoverLine(variable, field) {
  const format = variable.numeric === false ? "" : ":.6~g";
  return `${plain(variable.caption)} = %{${field}${format}} ${plain(variable.unit)}`;
}

function ruled(title, type) {
  const axis = { title: { text: plain(title) }, type, automargin: true, exponentformat: "power" };
  const ticks = type === "log" && { tickformat: "~g", nticks: 7 };
  return { ...axis, ...ticks, showline: true, mirror: true, ticks: "outside", zeroline: false };
}

function axisLayout(axis) {
  if (axis.numeric) return ruled(axis.title, axis.log ? "log" : "linear");
  return { ...ruled(axis.title, "category"), categoryarray: places(axis) };
}

// The indices of the second axis that are drawn.
function rowsOf(view) {
  const count = view.second ? view.second.values.length : 1;
  const drawn = view.isMap ? count : Math.min(count, content.mostCurves);
  return Array.from({ length: drawn }, (_, row) => Math.round((row * (count - 1)) / Math.max(drawn - 1, 1)));
}

// The plane of the result that a view shows. `judge` is the output whose threshold is drawn.
function sliceOf(view) {
  const rows = rowsOf(view);
  const over = (read) => table(read, view.position, view.x, view.second, rows);
  const judge = [view.output, ...outputs.values()].find(
    (output) => output.threshold !== null && output.dims.includes(view.x.name),
  );
  // A design lies on the threshold, give or take the solver's last digits.
  const snapped = (value) => (value !== null && Math.abs(value - judge.threshold) < 1e-6 ? judge.threshold : value);
  return {
    rows,
    judge,
    values: over((here) => valueAt(view.output, here)),
    codes: over(statusAt),
    judged: judge && over((here) => (hasFailed(statusAt(here)) ? null : snapped(valueAt(judge, here)))),
  };
}

function outputRange(view, slice) {
  if (!view.hold) return extent(slice.values.flat(), view.log);
  return extent(view.output.values, view.log)?.map((end) => end * view.output.scale);
}

function codesIn(slice) {
  return [...new Set(slice.codes.flat())].filter((code) => code > 0).sort();
}

function markers(name, points, marker) {
  const [x, y] = [points.map((point) => point[0]), points.map((point) => point[1])];
  return { type: "scatter", mode: "markers", name: plain(name), x, y, marker, hoverinfo: "skip" };
}

// The [row, column] of each cell that passes a test.
function cellsWhere(grid, test) {
  return grid.flatMap((cells, row) => cells.flatMap((cell, column) => (test(cell) ? [[row, column]] : [])));
}

// Between names there is nothing to interpolate, so the points below the threshold are ringed.
function ringsBelow(slice, place) {
  const cells = cellsWhere(slice.judged, (value) => value !== null && value < slice.judge.threshold);
  const marker = { symbol: "circle-open", size: 13, color: THRESHOLD_LINE.color, line: { width: 2 } };
  return markers(slice.judge.atThreshold.replace(" = ", " < "), cells.map(place), marker);
}

function crossings(view, slice) {
  const [x, threshold, points] = [view.x.values, slice.judge.threshold, []];
  slice.judged.forEach((judged, row) => {
    const y = slice.values[row];
    for (let at = 1; at < x.length; at++) {
      const [before, after] = [judged[at - 1], judged[at]];
      if ([before, after, y[at - 1], y[at]].includes(null) || before < threshold === after < threshold) continue;
      const share = (threshold - before) / (after - before);
      points.push([x[at - 1] + share * (x[at] - x[at - 1]), y[at - 1] + share * (y[at] - y[at - 1])]);
    }
  });
  return markers(slice.judge.atThreshold, points, { symbol: "diamond", size: 11, color: THRESHOLD_LINE.color });
}

// Failed points have no height, so they lie in a strip below the plot, a row for each curve.
function statusMarkers(view, slice, code) {
  const x = places(view.x);
  const cells = cellsWhere(slice.codes, (cell) => cell === code);
  const height = (row, column) => (hasFailed(code) ? row : slice.values[row][column]);
  const points = cells.map(([row, column]) => [x[column], height(row, column)]);
  const color = cells.map(([row]) => COLOURS[row % COLOURS.length]);
  const trace = markers(statuses.words[code], points, { symbol: STATUS_SYMBOLS[code], size: 7, color });
  if (!hasFailed(code)) return trace;
  const hovertemplate = `${hoverLine(view.x, "x")}<br>${trace.name}<extra></extra>`;
  return { ...trace, yaxis: "y2", hoverinfo: "all", hovertemplate, meta: { cells } };
}

function addStrip(layout, rows) {
  const top = 0.02 + 0.018 * rows;
  layout.yaxis.domain = [top + 0.01, 1];
  layout.yaxis2 = { domain: [0, top], range: [-1, rows], visible: false, fixedrange: true };
  layout.xaxis.anchor = "y2";
}

function curve(view, slice, row) {
  const word = view.second && wordAt(view.second, slice.rows[row]);
  const name = view.second ? plain(view.second.numeric ? `${view.second.caption} = ${word}` : word) : "";
  const lines = [hoverLine(view.output, "y"), hoverLine(view.x, "x"), name].filter(Boolean);
  return {
    type: "scatter",
    mode: !view.x.numeric ? "markers" : view.x.values.length > 25 ? "lines" : "lines+markers",
    x: places(view.x),
    y: slice.values[row],
    name,
    showlegend: Boolean(view.second),
    line: { color: COLOURS[row % COLOURS.length], dash: row < COLOURS.length ? "solid" : "dash" },
    marker: { size: view.x.numeric ? 5 : 8, symbol: row < COLOURS.length ? "circle" : "square" },
    hovertemplate: `${lines.join("<br>")}<extra></extra>`,
    meta: { row },
  };
}

function curvesFigure(view, slice) {
  const traces = slice.rows.map((_, row) => curve(view, slice, row));
  traces.push(...codesIn(slice).map((code) => statusMarkers(view, slice, code)));
  const layout = { xaxis: axisLayout(view.x), yaxis: ruled(view.output.title, view.log ? "log" : "linear") };
  if (codesIn(slice).some(hasFailed)) addStrip(layout, slice.rows.length);
  const range = view.hold && outputRange(view, slice);
  if (range) layout.yaxis.range = view.log ? range.map(Math.log10) : range;
  if (slice.judge === view.output) {
    const [y0, name] = [slice.judge.threshold, plain(slice.judge.atThreshold)];
    const across = { type: "line", xref: "paper", x0: 0, x1: 1, y0, y1: y0 };
    layout.shapes = [{ ...across, line: THRESHOLD_LINE, name, showlegend: true }];
  } else if (slice.judge) {
    const x = places(view.x);
    const place = ([row, column]) => [x[column], slice.values[row][column]];
    traces.push(view.x.numeric ? crossings(view, slice) : ringsBelow(slice, place));
  }
  return { traces, layout };
}

// The colour bar of a logarithmic map, whose colours stand for the values' logarithms.
function logTicks([low, high]) {
  const decades = Math.log10(high / low);
  const digits = decades > 4 ? [1] : decades > 1 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 6, 8];
  const values = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power += Math.ceil(decades / 10) || 1) {
    values.push(...digits.map((digit) => digit * 10 ** power).filter((value) => low <= value && value <= high));
  }
  if (values.length < 2) values.push(low, high);
  return { tickvals: values.map(Math.log10), ticktext: values.map((value) => number(value, 3)) };
}

function colouredCells(view, slice) {
  const range = outputRange(view, slice) ?? [1, 10];
  const colour = (value) => (!view.log ? value : value > 0 ? Math.log10(value) : null);
  const title = { text: plain(view.output.title), side: "right" };
  const lines = [hoverLine(view.output, "customdata"), hoverLine(view.x, "x"), hoverLine(view.second, "y")];
  return {
    z: slice.values.map((cells) => cells.map(colour)),
    customdata: slice.values,
    zmin: colour(range[0]),
    zmax: colour(range[1]),
    colorscale: "Viridis",
    colorbar: { title, thickness: 16, exponentformat: "power", ...(view.log && logTicks(range)) },
    hovertemplate: `${lines.join("<br>")}<extra></extra>`,
  };
}

function statusCells(view, slice, code) {
  const name = plain(statuses.words[code]);
  const lines = [name, hoverLine(view.x, "x"), hoverLine(view.second, "y")];
  return {
    z: slice.codes.map((cells) => cells.map((cell) => (cell === code ? 1 : null))),
    colorscale: [0, 1].map((end) => [end, STATUS_COLOURS[code]]),
    showscale: false,
    showlegend: true,
    name,
    ...(hasFailed(code) ? { hovertemplate: `${lines.join("<br>")}<extra></extra>` } : { hoverinfo: "skip" }),
  };
}

function thresholdContour(view, slice) {
  const { threshold, atThreshold } = slice.judge;
  const [low, high] = extent(slice.judged.flat(), false) ?? [];
  if (!(low < threshold && threshold < high)) return [];
  const contours = { coloring: "none", start: threshold, end: threshold, size: 1 };
  const grid = { x: view.x.values, y: view.second.values, z: slice.judged };
  const line = { ...THRESHOLD_LINE, smoothing: 0 };
  return [{ type: "contour", ...grid, contours, line, name: plain(atThreshold), hoverinfo: "skip" }];
}

function mapFigure(view, slice) {
  const [x, y] = [places(view.x), places(view.second)];
  const layers = [colouredCells(view, slice), ...codesIn(slice).map((code) => statusCells(view, slice, code))];
  const traces = layers.map((layer) => ({ type: "heatmap", x, y, hoverongaps: false, ...layer }));
  if (slice.judge && view.x.numeric && view.second.numeric) traces.push(...thresholdContour(view, slice));
  else if (slice.judge) traces.push(ringsBelow(slice, ([row, column]) => [x[column], y[row]]));
  return { traces, layout: { xaxis: axisLayout(view.x), yaxis: axisLayout(view.second) } };
}

function figureOf(view, slice) {
  const { traces, layout } = (view.isMap ? mapFigure : curvesFigure)(view, slice);
  const choices = [view.output.name, view.x.name, view.second?.name, view.isMap, view.log, view.hold];
  return {
    data: traces.filter((trace) => trace.x.length > 0),
    layout: {
      ...layout,
      font: { family: "system-ui, sans-serif", size: 13, color: "#1b1b1b" },
      margin: { t: 40, r: 20, b: 50, l: 60 },
      showlegend: true,
      legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom" },
      hovermode: "closest",
      hoverlabel: { bgcolor: "white" },
      separators: content.separators,
      uirevision: JSON.stringify(choices), // a zoom outlasts the moves of a slider
    },
    config: { displayModeBar: false, showTips: false, responsive: true },
  };
}
