// Reads out the nearest point of the nearest curve. Positions are shares of a panel's width and height.
function share(axis, value) {
  const [low, high] = axis.limits;
  return axis.log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
}

function reading(axis, position, decimal) {
  const [low, high] = axis.limits;
  const value = axis.log ? low * (high / low) ** position : low + position * (high - low);
  const number = String(Number(value.toPrecision(4))).replace(".", decimal);
  return `${axis.name} = ${number} ${axis.unit}`.trim();
}

function nearest(panel, u, v, aspect) {
  let best = null;
  for (const curve of panel.curves) {
    const points = curve.x.map((x, i) =>
      x === null || curve.y[i] === null ? null : [share(panel.x, x), share(panel.y, curve.y[i])]);
    points.forEach((a, i) => {
      if (!a) return;
      const b = points[i + 1] || a;
      const du = (b[0] - a[0]) * aspect, dv = b[1] - a[1];
      const along = ((u - a[0]) * aspect * du + (v - a[1]) * dv) / (du * du + dv * dv) || 0;
      const t = Math.max(0, Math.min(1, along));
      const at = [a[0] + t * (b[0] - a[0]), a[1] + t * dv];
      const distance = Math.hypot((at[0] - u) * aspect, at[1] - v);
      if (distance < (best ? best.distance : Infinity)) best = { distance, at, name: curve.name };
    });
  }
  return best;
}

for (const figure of document.querySelectorAll("figure")) {
  const panels = JSON.parse(figure.querySelector("script").textContent);
  const [svg, dot, readout] = ["svg", ".dot", ".readout"].map((name) => figure.querySelector(name));
  const hide = () => { dot.hidden = readout.hidden = true; };
  const show = (event) => {
    hide();
    const sheet = svg.getBoundingClientRect();
    for (const panel of panels) {
      const [left, bottom, right, top] = panel.box;
      const width = (right - left) * sheet.width, height = (top - bottom) * sheet.height;
      const u = (event.clientX - sheet.left - left * sheet.width) / width;
      const v = (sheet.bottom - event.clientY - bottom * sheet.height) / height;
      const found = u >= 0 && u <= 1 && v >= 0 && v <= 1 && nearest(panel, u, v, width / height);
      if (!found) continue;
      const x = left * sheet.width + found.at[0] * width, y = (1 - bottom) * sheet.height - found.at[1] * height;
      const lines = [found.name, ...[panel.x, panel.y].map((axis, i) => reading(axis, found.at[i], panel.decimal))];
      readout.textContent = lines.filter(Boolean).join("\n");
      dot.hidden = readout.hidden = false;
      Object.assign(dot.style, { left: `${x}px`, top: `${y}px` });
      const beside = found.at[0] < 0.6 ? x + 12 : x - 12 - readout.offsetWidth;
      Object.assign(readout.style, { left: `${beside}px`, top: `${y + 12}px` });
    }
  };
  svg.addEventListener("pointermove", show);
  svg.addEventListener("pointerdown", show);
  svg.addEventListener("pointerleave", hide);
}
