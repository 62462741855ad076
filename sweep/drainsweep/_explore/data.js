// The result. A position maps each axis's name to an index along it.
const content = JSON.parse(document.getElementById("content").textContent);
const axes = new Map(content.axes.map((axis) => [axis.name, axis]));
const outputs = new Map(content.outputs.map((output) => [output.name, output]));
const statuses = content.status;

function decoded(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

for (const output of outputs.values()) output.values = new Float32Array(decoded(output.bytes).buffer);
if (statuses) statuses.values = decoded(statuses.bytes);

function storedAt(variable, position) {
  let offset = 0;
  for (const dim of variable.dims) offset = offset * axes.get(dim).values.length + position.get(dim);
  return variable.values[offset];
}

// Plotly leaves a gap at null.
function valueAt(output, position) {
  const value = storedAt(output, position) * output.scale;
  return Number.isFinite(value) ? value : null;
}

function statusAt(position) {
  return statuses ? storedAt(statuses, position) : 0;
}

function hasFailed(code) {
  return code > 0 && statuses.names[code] !== "extrapolated";
}

// `read` at every point along x, for each of the `rows` of a second axis, which may be null.
function table(read, position, x, second, rows) {
  const here = new Map(position);
  return rows.map((row) => {
    if (second) here.set(second.name, row);
    return x.values.map((_, column) => read(here.set(x.name, column)));
  });
}

// The least and greatest values, or null if there are none.
function extent(values, positiveOnly) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (!Number.isFinite(value) || (positiveOnly && value <= 0)) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return low <= high ? [low, high] : null;
}

function number(value, digits = 6) {
  const rounded = Number(value.toPrecision(digits));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 1e7);
  const text = isPlain ? String(rounded) : rounded.toExponential().replace("+", "");
  return text.replace(".", content.separators[0]).replaceAll("-", "−");
}

function amount(variable, value) {
  return value === null ? "–" : `${number(value)} ${variable.unit}`.trim();
}

function wordAt(axis, index) {
  return axis.numeric ? amount(axis, axis.values[index]) : axis.values[index];
}
